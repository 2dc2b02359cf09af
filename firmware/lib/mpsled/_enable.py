"""A chip's enable pin, which it may share with others."""

from time import sleep_us

from ._check import refuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin

    from ._chip import Chip

# id(pin) -> its chips, since cycling a shared enable pin resets them all.
enabled_by: "dict[int, list[Chip]]" = {}


def attach(chip: "Chip", en: "Pin") -> None:
    """Raise the pin, and wait for the chip unless another driver has done both already."""
    if not hasattr(en, "OUT"):
        raise refuse("en", en, "a Pin")
    high = en.value()
    awake = high and id(en) in enabled_by
    en.init(en.OUT, value=1)
    chip._en = en
    # A driver that is made again, as happens at the REPL, takes the place of the old one.
    known = enabled_by.get(id(en), [])
    others = [other for other in known if (other._bus, other.address) != (chip._bus, chip.address)]
    chip._woken = not high or others == known and any(other._woken for other in others)
    enabled_by[id(en)] = others + [chip]
    if not awake:
        sleep_us(chip._WAKE_US)


def hush(chips: "list[Chip]") -> None:
    """Some chips wake at full duty, so darken all of them before any one is set up."""
    for chip in chips:
        try:
            chip._standby(chip._DARK)
        except OSError:
            pass  # the start that follows tries again
