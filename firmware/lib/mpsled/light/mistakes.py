"""Has moved to `wording`."""

from ..wording import wrong_colour as wrong_colour
