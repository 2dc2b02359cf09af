"""`mpsled resistors`: the ISET and address resistors of a chip, in 1 % standard values."""

import argparse
from dataclasses import dataclass

from mpsled_tools import UserError

# IEC 60063's E96 series, 100 ohm to 9.76 Mohm. Unlike E24, it follows its formula throughout.
_E96 = [round(100 * 10 ** (step / 96)) * 10**decade for decade in range(5) for step in range(96)]


@dataclass(frozen=True)
class _Chip:
    addresses: range
    min_ma: float
    max_ma: float
    ma_kohm: int = 0  # the current in mA times R_ISET in kohm; 0 where there is no ISET pin


_CHIPS = {
    "MPQ3326B": _Chip(range(0x30, 0x3A), 1, 80, 1200),
    "MP3324": _Chip(range(0x30, 0x3A), 1, 100, 1000),
    # Its equation says 500, but its own table and the MP3324 say 1000, the safer of the two.
    "MPQ3324": _Chip(range(0x30, 0x3A), 1, 100, 1000),
    "MP3320A": _Chip(range(0x60, 0x70), 0.2, 51),
    # The ISET pin may be taken for open at up to 7 uA, which is 7 mA in the LEDs.
    "MPQ7225": _Chip(range(16), 8, 200, 600),
}

_LEAST_ISET_MA = 5  # the drivers refuse an r_iset that gives less

# MP3320A Table 2, addresses 0x60 to 0x6E. 0x6F is an open pin.
_ADR_KOHM = (0, 2.2, 4.3, 6.2, 8.2, 11, 13, 16, 20, 24, 30, 36, 43, 62, 82)

# MPQ7225 Table 2: each pin is one base-3 digit. The resistor must be within 10 % of 35 kohm.
_STRAPS = ("to VCC", "34.8 kohm to GND", "to GND")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "chip", metavar="CHIP", type=str.upper, choices=_CHIPS, help=", ".join(_CHIPS)
    )
    parser.add_argument("--current", metavar="MA", type=float, help="full scale, per channel")
    parser.add_argument("--address", metavar="A", type=address, help="such as 0x32, or 3")


def address(text: str) -> int:
    """Decimal or 0x hex. argparse quotes this function's name when the text is neither."""
    return int(text, 16 if text.lower().startswith("0x") else 10)


def run(args: argparse.Namespace) -> int:
    name, chip = args.chip, _CHIPS[args.chip]
    _check(name, chip, args.current, args.address)
    rows = []
    r_iset = 0
    if args.current is not None and chip.ma_kohm:
        r_iset = _iset_resistor(chip, args.current)
        ma = 1000 * chip.ma_kohm / r_iset
        rows += [("ISET", f"{_to_ground(r_iset)}: {ma:.1f} mA a channel (r_iset={r_iset})")]
        if args.current < _LEAST_ISET_MA:
            rows += [("", f"no larger resistor is taken: also pass current_ma={args.current:g}")]
    elif args.current is not None:
        rows += [("ISET", f"no such pin: call set_current(channel, {args.current:g})")]
    if args.address is not None:
        index = args.address - chip.addresses[0]
        if name == "MPQ7225":
            rows += _straps(index)
        elif name == "MP3320A":
            rows += [("ADR", "open" if index == 15 else _to_ground(1000 * _ADR_KOHM[index]))]
        else:
            rows += [("ADDR", _ratio_resistor(index, r_iset))]
    where = "" if args.address is None else f" at address {_spell(chip, args.address)}"
    print(f"{name}{where}, with 1 % resistors")
    for pin, wiring in rows:
        print(f"  {pin:10}  {wiring}")
    if name == "MPQ3324" and r_iset:
        print("Its datasheet also has an equation that gives half this current: measure it.")
    return 0


def _check(name: str, chip: _Chip, ma: float | None, address: int | None) -> None:
    if ma is None and address is None:
        raise UserError("give --current, --address or both")
    if ma is None and chip.addresses[0] == 0x30:
        raise UserError(f"give --current too: the {name}'s ADDR resistor depends on its ISET")
    if ma is not None and not chip.min_ma <= ma <= chip.max_ma:
        raise UserError(
            f"--current for the {name} is {chip.min_ma} to {chip.max_ma} mA, not {ma:g}"
        )
    if address is not None and address not in chip.addresses:
        first, last, wrong = (
            _spell(chip, a) for a in (chip.addresses[0], chip.addresses[-1], address)
        )
        raise UserError(f"--address for the {name} is {first} to {last}, not {wrong}")


def _spell(chip: _Chip, address: int) -> str:
    return f"0x{address:02X}" if chip.addresses[0] and address >= 0 else str(address)


def _iset_resistor(chip: _Chip, ma: float) -> int:
    allowed = (ohms for ohms in _E96 if _LEAST_ISET_MA <= 1000 * chip.ma_kohm / ohms <= chip.max_ma)
    return min(allowed, key=lambda ohms: abs(1000 * chip.ma_kohm / ohms - ma))


def _ratio_resistor(index: int, r_iset: int) -> str:
    """R_ADDR / R_ISET must be within 0.05 of index / 10.

    The nearest E96 value is at most 1.5 % off and two tolerances add 2 %: 0.032 at the worst.
    """
    if not index:
        return "to GND"
    ohms = min(_E96, key=lambda ohms: abs(ohms / r_iset - index / 10))
    window = f"{index / 10 - 0.05:.2f} to {index / 10 + 0.05:.2f}"
    return f"{_to_ground(ohms)}: {ohms / r_iset:.3f} of ISET, in a window of {window}"


def _straps(index: int) -> list[tuple[str, str]]:
    page = index > 8
    addr2, addr1 = divmod(index - 8 if page else index, 3)
    if page:
        note = "1: needs a part programmed so at the factory"
    else:
        note = "0 or 1" if index == 8 else "0, as on standard parts"
    return [("ADDR1", _STRAPS[addr1]), ("ADDR2", _STRAPS[addr2]), ("SADDR_PAGE", note)]


def _to_ground(ohms: float) -> str:
    return f"{ohms / 1000:g} kohm to GND" if ohms else "to GND"
