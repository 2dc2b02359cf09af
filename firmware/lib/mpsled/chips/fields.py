"""The register maps, with the datasheets' names. Plain data: host tools use it too."""

# A register is "NAME FIELD:high:low ...", or "FIELD:bit". A # stands for a channel's number.
_FAMILY = (
    "ILED_FRE FPWM:1:0",
    "DEV_CON FLTEN:7 LATCH:6 STH:5:4 SLEW:3:2 PS_EN:1 EN:0",
    "REFRESH_1 FT_OTP:2 FRFSH_LOW:1:0",
    "REFRESH_2 FRFSH_HIGH:7:0",
)
_FAMILY_MASKS = (("CHN_EN", "EN"), ("FAU_OP", "O"), ("FAU_SH", "S"))
_FAMILY_SINK = ("ILED_CH# ICH#:5:0", "DPWM_CH#_1 PWM#_LOW:3:0", "DPWM_CH#_2 PWM#_HIGH:7:0")
_MP3320A = (
    "DEVICE_ID ID:7:0",
    "BLINK_MODE DMBLK:4 EN:3 CH4MD:2 BLK_PWM:1 EN_CP:0",
    "CHARGE_PUMP VOUT:7:6 FSW:5:3",
    "CHANNELS CLED4:7 CLED3:6 CLED2:5 CLED1:4 CH4EN:3 CH3EN:2 CH2EN:1 CH1EN:0",
    "STEP_TIME STEP_UP:7:4 STEP_DOWN:3:0",
    "PWM_FREQUENCY FPWM:7:0",
    "BLINK_FREQUENCY FBLK:7:0",
    "BLINK_DUTY DUTYBLK:7:0",
    "BLINK_CYCLES BLK_TIMES:7:0",
    "PROTECTION SLP_MD:7:6 OLP_MD:5:4 SLP:3:2 PS:1:0",
)
_MPQ7225 = {
    0x00: "SIL_REV SIL_REV:3:0",
    0x01: "DEV_CFG_1 LED_SHORT_THR:15:14 SLEW_RATE:13:12 PHASE_SHIFT:11:10 PWM_FREQ:9:8"
    " GLOBAL_DIM:1 FSS_EN:0",
    0x02: "DEV_CFG_2 CH_FS_MASK:15 LATCH_EN:14 CRC_EN:13 AUTO_DIM_MODE:12 AUTO_DIM_HOLD:11"
    " AUTO_DIM_SPEED:10:8 OT_WARN_FS_MASK:7 MOD_EN:1 EN_ANA:0",
    0x03: "CH_EN CHx_EN:15:0",
    0x04: "DIAG_STAT_1 CHx_OPEN:15:0",
    0x05: "DIAG_STAT_2 CHx_SHORT:15:0",
    0x06: "DIAG_STAT_3 OT_WARN:14 ISET_PIN_SHORT:13 ISET_PIN_OPEN:12 OT_SD:10",
    0x27: "VBIAS_VOLT PRE_VBIAS:15:8 REAL_VBIAS:7:0",
    0x28: "DROP_BAND LOW_BAND:7:5 HIGH_BAND:4:2",
    0x32: "SUFFIX_CODE SUFFIX_CODE:7:0",
    0x33: "SADDR_PAGE SADDR_PAGE:6",
}


def addresses(chip: str) -> "list[int]":
    """Every register of a chip, which is named by its part number."""
    if chip == "MPQ7225":
        return list(range(0x29)) + [0x32, 0x33]
    return list(range(0x17 if chip == "MP3320A" else 0x3A))


def describe(chip: str, register: int, value: int) -> "tuple[str, dict[str, int]]":
    """A register's name, and the fields of `value` by name."""
    name, found = fields(chip, register, value)
    return name, dict(found)


def fields(chip: str, register: int, value: int) -> "tuple[str, list[tuple[str, int]]]":
    """As describe(), from the highest bit down: MicroPython's dicts keep no order."""
    if register not in addresses(chip):
        return f"0x{register:02X}", []
    if chip == "MPQ7225":
        spec = _mpq7225(register)
    elif chip == "MP3320A":
        spec = _mp3320a(register)
    else:
        spec = _family(register, 1 if chip == "MPQ3326B" else 2)
    words = spec.split()
    found = []
    for word in words[1:]:
        parts = word.split(":")
        high, low = int(parts[1]), int(parts[-1])
        found.append((parts[0], (value & (2 << high) - 1) >> low))
    return words[0], found


def _numbered(spec: str, channel: int) -> str:
    return spec.replace("#", str(channel + 1))


def _family(register: int, sinks: int) -> str:
    if register < 4:
        return _FAMILY[register]
    if register >= 0x0A:
        return _numbered(_FAMILY_SINK[(register - 0x0A) % 3], (register - 0x0A) // 3 // sinks)
    name, suffix = _FAMILY_MASKS[(register - 4) // 2]
    first = 0 if register & 1 else 8
    width = sinks if suffix == "EN" else 1
    bits = [
        f"CH{(first + bit) // sinks + 1}{suffix}:{bit + width - 1}:{bit}"
        for bit in range(8 - sinks, -1, -sinks)
    ]
    return name + str(register % 2 + 1) + " " + " ".join(bits)


def _mp3320a(register: int) -> str:
    if register < 0x0A:
        return _MP3320A[register]
    if register < 0x0E:
        return _numbered("CH#_CURRENT ICH#:7:0", register - 0x0A)
    if register < 0x16:
        spec = "CH#_DUTY_HIGH PWM#_HIGH:7:0" if register & 1 else "CH#_DUTY_LOW PWM#_LOW:2:0"
        return _numbered(spec, (register - 0x0E) // 2)
    bits = [f"FT_CH{bit % 4 + 1}{'OS'[bit // 4]}:{bit}" for bit in range(7, -1, -1)]
    return "FAULTS " + " ".join(bits)


def _mpq7225(register: int) -> str:
    if register in _MPQ7225:
        return _MPQ7225[register]
    if register < 0x17:
        return _numbered("CH#_PWM PWM_DIM:11:0", register - 0x07)
    return _numbered("CH#_ANA_DIM ANA_DIM:5:0", register - 0x17)
