"""Has moved to `registers`."""

from .registers import addresses as addresses
from .registers import describe as describe
