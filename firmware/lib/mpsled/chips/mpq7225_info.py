"""The MPQ7225's read-only registers, in physical units."""

from micropython import const

from .report import Report

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..bus.uart_port import UartLink

_SIL_REV = const(0x00)
_VBIAS_VOLT = const(0x27)
_DROP_BAND = const(0x28)  # the text says 0x27 in one place
_SUFFIX_CODE = const(0x32)
_SADDR_PAGE = const(0x33)


def _volts(code: int) -> float:
    return (180 + 5 * code) / 100  # with the datasheet's 1.2 V divider on FBO


def status(link: "UartLink") -> Report:
    link.read(_SIL_REV, 1)
    byte = link.status()
    return Report({"short": bool(byte & 0x20), "open": bool(byte & 0x10), "fs_low": not byte & 8})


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
