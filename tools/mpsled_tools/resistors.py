"""`mpsled resistors`: the ISET and address resistors of a chip, in 1 % standard values."""

import argparse
from typing import TYPE_CHECKING

import mpsled
import mpsled_sim
from mpsled.chips import DRIVERS
from mpsled_tools import UserError

if TYPE_CHECKING:
    from mpsled.chips.part import Part

# IEC 60063's E96 series, 100 ohm to 9.76 Mohm. Unlike E24, it follows its formula throughout.
_E96 = [round(100 * 10 ** (step / 96)) * 10**decade for decade in range(5) for step in range(96)]


# In mA. An MPQ7225 may take its ISET pin for open at up to 7 uA, which is 7 mA in the LEDs.
_LEAST_MA = {"MP3320A": 0.2, "MPQ7225": 8}
_USUAL_LEAST_MA = 1

# MP3320A Table 2, addresses 0x60 to 0x6E. 0x6F is an open pin.
_ADR_KOHM = (0, 2.2, 4.3, 6.2, 8.2, 11, 13, 16, 20, 24, 30, 36, 43, 62, 82)

# MPQ7225 Table 2: each pin is one base-3 digit. The resistor must be within 10 % of 35 kohm.
_STRAPS = ("to VCC", "34.8 kohm to GND", "to GND")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "chip", metavar="CHIP", type=str.upper, choices=DRIVERS, help=", ".join(DRIVERS)
    )
    parser.add_argument("--current", metavar="MA", type=float, help="full scale, per channel")
    parser.add_argument("--address", metavar="A", type=address, help="such as 0x32, or 3")


def address(text: str) -> int:
    """Decimal or 0x hex. argparse quotes this function's name when the text is neither."""
    return int(text, 16 if text.lower().startswith("0x") else 10)


def run(args: argparse.Namespace) -> int:
    mpsled_sim.install()  # the drivers import MicroPython's modules
    part: Part = getattr(mpsled, args.chip).part
    _check(part, args.current, args.address)
    rows = []
    r_iset = 0
    if args.current is not None and part.r_iset_ohms:
        lowest, highest = part.r_iset_ohms
        exact = 1000 * part.ma_kohm / args.current
        allowed = (ohms for ohms in _E96 if lowest <= ohms <= highest)
        r_iset = min(allowed, key=lambda ohms: abs(exact / ohms - 1))
        ma = 1000 * part.ma_kohm / r_iset
        rows += [("ISET", f"{_to_ground(r_iset)}: {ma:.1f} mA a channel (r_iset={r_iset})")]
        if exact > highest:
            rows += [("", f"the driver takes no larger one: also pass current_ma={args.current:g}")]
    elif args.current is not None:
        rows += [("ISET", f"no such pin: call set_current(channel, {args.current:g})")]
    if args.address is not None:
        index = args.address - part.addresses[0]
        if _by_ratio(part):
            rows += [("ADDR", _ratio_resistor(index, r_iset))]
        elif part.bus == "i2c":
            rows += [("ADR", "open" if index == 15 else _to_ground(1000 * _ADR_KOHM[index]))]
        else:
            rows += _straps(index)
    where = "" if args.address is None else f" at address {_spell(part, args.address)}"
    print(f"{part.name}{where}, with 1 % resistors")
    for pin, wiring in rows:
        print(f"  {pin:10}  {wiring}")
    if part.name == "MPQ3324" and r_iset:
        print("Its datasheet also has an equation that gives half this current: measure it.")
    return 0


def _check(part: "Part", ma: float | None, address: int | None) -> None:
    name, least = part.name, _LEAST_MA.get(part.name, _USUAL_LEAST_MA)
    if ma is None and address is None:
        raise UserError("give --current, --address or both")
    if ma is None and _by_ratio(part):
        raise UserError(f"give --current too: the {name}'s ADDR resistor depends on its ISET")
    if ma is not None and not least <= ma <= part.max_ma:
        raise UserError(f"--current for the {name} is {least} to {part.max_ma} mA, not {ma:g}")
    if address is not None and address not in part.addresses:
        first, last, wrong = (
            _spell(part, a) for a in (part.addresses[0], part.addresses[-1], address)
        )
        raise UserError(f"--address for the {name} is {first} to {last}, not {wrong}")


def _by_ratio(part: "Part") -> bool:
    """Whether its address is set by the ratio of two resistors."""
    return part.bus == "i2c" and bool(part.r_iset_ohms)


def _spell(part: "Part", address: int) -> str:
    return part.label % address if address >= 0 else str(address)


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
