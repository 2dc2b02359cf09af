"""Read-outs for people: settings, faults, currents, and an MPQ7225's own registers."""

from micropython import const

from .currents import ma_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterable

    from ..bus.uartcan import UartLink
    from .chip import Chip
    from .faults import Faults
    from .state import State

# The MPQ7225's read-only registers.
_SIL_REV = const(0x00)
_VBIAS_VOLT = const(0x27)
_DROP_BAND = const(0x28)  # the text says 0x27 in one place
_SUFFIX_CODE = const(0x32)
_SADDR_PAGE = const(0x33)


class Report(dict):  # type: ignore[type-arg]
    """A dict that prints in order, as keyword arguments."""

    def __repr__(self) -> str:
        return ", ".join(f"{name}={_short(self[name])}" for name in sorted(self))

    __str__ = __repr__


def _short(value: object) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(_short(item) for item in value) + "]"
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


def decode(state: "State", regs: "array[int]") -> "dict[str, object]":
    """The settings in these registers. One whose code is undefined comes out as None."""
    part = state.part
    found = state.other_settings(regs)
    for name in part.choices:
        found[name] = part.setting(name, regs)
    disabled = []
    for channel in range(part.channels):
        bits = regs[part.enable_register(channel)] & part.enable_bits(channel)
        if bits not in (0, part.enable_bits(channel)):  # a 3324 channel's two bits must agree
            found["disabled"] = None
        if not bits:
            disabled.append(channel)
    found.setdefault("disabled", disabled)
    return found


def settings(state: "State") -> Report:
    found = Report(decode(state, state.regs))
    if state.full_ua:
        currents = [ma_of(state, code) for code in state.analog]
        found["current_ma"] = currents if len(set(currents)) > 1 else currents[0]
    return found


def describe(state: "State") -> str:
    power = "on" if state.is_on() else "standby"
    duties = " ".join(str(duty) for duty in state.buffered)
    return f"<{state} {power if state.link.online else 'offline'}, duties {duties}>"


def faults(found: "Faults") -> str:
    from .flags import KINDS

    parts = [
        kind + " on " + ", ".join(f"{i} (LED{i + 1})" for i in range(16) if mask >> i & 1)
        for kind, mask in (("open", found.open), ("short", found.short))
        if mask
    ]
    parts += [kind for kind in KINDS if getattr(found, kind)]
    return "<Faults: " + ("; ".join(parts) or "none") + ">"


def estimate_ma(chips: "Iterable[Chip]") -> float:
    """The average current of the duties that these chips last showed."""
    total = 0.0
    for chip in chips:
        state = chip.state
        state.check_current()
        for channel in range(len(chip)):
            ma = state.microamps(channel) / 1000 * state.shown[channel] / chip.max_duty
            code, ceiling = state.codes[channel], state.analog[channel]
            total += ma * code / ceiling if code < ceiling else ma  # as deep dimming lowers it
    return total


def _volts(code: int) -> float:
    return (180 + 5 * code) / 100  # with the datasheet's 1.2 V divider on FBO


def status(link: "UartLink") -> Report:
    link.read(_SIL_REV, 1)
    byte = link.status()
    return Report({"short": bool(byte & 0x20), "open": bool(byte & 0x10), "fs_low": link.fs_low()})


def vbias(link: "UartLink") -> float:
    return _volts(link.read(_VBIAS_VOLT, 1)[0] & 0xFF)


def info(link: "UartLink") -> Report:
    band = link.read(_DROP_BAND, 1)[0]
    return Report(
        {
            "revision": link.read(_SIL_REV, 1)[0] & 0x0F,
            "suffix": link.read(_SUFFIX_CODE, 1)[0] & 0xFF,
            "address_page": link.read(_SADDR_PAGE, 1)[0] >> 6 & 1,
            "start_vbias_v": _volts(link.read(_VBIAS_VOLT, 1)[0] >> 8),
            "afc_low_v": (20 + 5 * (band >> 5 & 7)) / 100,
            "afc_high_v": (25 + 5 * (band >> 2 & 7)) / 100,
        }
    )
