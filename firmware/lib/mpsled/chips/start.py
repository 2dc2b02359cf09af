"""Checks a driver's arguments, gives it its bus and enable pin, and starts its chip."""

from micropython import const

from ..checks import SWITCH, number, pick, refuse
from .chip import Chip

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from machine import Pin

    from .part import Part
    from .state import State


def plan(
    part: "Part", address: int, r_iset: "float | None", settings: "Mapping[str, object]"
) -> "State":
    """Build the wanted state, without touching a bus."""
    known, label, ohms = part.addresses, part.label, part.r_iset_ohms
    if type(address) is not int or address not in known:
        raise refuse("address", address, f"from {label % known[0]} to {label % known[-1]}")
    full_ua = 0 if ohms else part.max_ma * 1000
    if r_iset is not None:
        if not ohms:
            raise refuse("r_iset", r_iset, "None")
        r_iset = round(number(f"r_iset (ohms, for at most {part.max_ma} mA)", r_iset, *ohms))
        full_ua = (part.ma_kohm * 500_000 + r_iset // 2) // r_iset * 2  # stays small
    settings = dict(settings)
    burst = settings.pop("burst", None) if part.max_hz else None
    state = part.state(part, address, None if burst is None else bool(pick("burst", burst, SWITCH)))
    state.full_ua, state.asked = full_ua, settings
    state.encode(state.regs, state.analog, settings)
    state.take_as_given()
    return state


def start_one(state: "State", bus: object, en: "Pin | None", adopt: bool, required: bool) -> None:
    state.link.open(bus)
    if en is None:
        start(state, adopt, required)
    else:
        from .enable import start_on

        start_on(en, state, adopt, required)


def start(state: "State", adopt: bool, required: bool) -> None:
    try:
        state.link.read(0, 1)
        if adopt and not (state.line and state.line.fresh):  # else it has no light to keep
            from .adopt import take_over

            take_over(state)
        state.send()
    except OSError:
        if required:
            raise
        if state.line:
            from .enable import give_up

            give_up(state.line, state)
    del state.asked
    state.link.join()


def distinct(chips: "Iterable[Chip]") -> "tuple[Chip, ...]":
    """A panel's or monitor's chips as a tuple, if there are some and none comes twice."""
    found = () if hasattr(chips, "max_duty") else tuple(chips)  # one driver, full or basic
    for chip in found or (None,):
        if not isinstance(chip, Chip) or found.count(chip) > 1:
            from ..wording import wrong_chips

            raise wrong_chips(list(found) or chips, isinstance(chip, Chip) and chip)
    return found
