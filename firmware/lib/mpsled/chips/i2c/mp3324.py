"""MP3324 and MPQ3324 (datasheets of revision 1.0).

They join the MPQ3326B's sixteen sinks in pairs: a channel has two register triples, two enable
bits, and the lower of two flag bits.
"""

from ..chip import Chip
from ..part import Part
from .mpq3326 import MPQ3326B


class MP3324(Chip):
    """8 channels of up to 100 mA, at addresses 0x30 to 0x39."""

    part = Part(
        like=MPQ3326B.part,
        name="MP3324",
        register_map="MP3324",
        channels=8,
        sinks=2,
        power_on=(0x01, 0x40, 0x01, 0x6A, 0xFF, 0xFF),
        ma_kohm=1000,
        max_ma=100,
    )


class MPQ3324(MP3324):
    """The automotive MP3324.

    Its equation 5 gives half the current of its own table; the table is assumed to be right.
    """

    part = Part(like=MP3324.part, name="MPQ3324")
