"""Stands in for MicroPython's `network` module, on the current Sim."""

from ..runtime import current_sim, os_error

STA_IF = 0
AP_IF = 1

# As on a Pico W. An ESP32 has the same names for other numbers.
STAT_IDLE = 0
STAT_CONNECTING = 1
STAT_GOT_IP = 3
STAT_NO_AP_FOUND = -2
STAT_WRONG_PASSWORD = -3

_EPERM = 1
_FIRMWARE_LOAD_US = 800_000  # into a Pico W's radio; a guess


def hostname(name: str | None = None) -> str | None:
    lan = current_sim().network
    if name is None:
        return lan.hostname
    if len(name) > 32:
        raise ValueError
    lan.hostname = name
    return None


class WLAN:
    """The station. The board's own access point is there too, but never on."""

    PM_NONE = 0x10

    def __init__(self, interface: int = STA_IF) -> None:
        self._lan = current_sim().network
        self._station = interface == STA_IF
        if not self._lan.radio_fits:
            raise RuntimeError("Wifi Unknown Error 0x0101")

    def active(self, on: object = None) -> bool:
        lan = self._lan
        if not self._station:
            return False
        if on:
            if lan.rp2 and not lan.active:
                lan.clock.advance_to(lan.clock.now_us + _FIRMWARE_LOAD_US)
            lan.active = lan.power_saving = True
        elif on is not None:
            lan.switch_off()
        return lan.active

    def connect(self, ssid: str, key: str = "") -> None:
        lan = self._lan
        if not lan.active:
            raise os_error(_EPERM) if lan.rp2 else OSError("Wifi Not Started")
        if not lan.rp2 and lan.status != "IDLE":  # it is joined, or still trying by itself
            raise OSError("Wifi Internal Error")
        lan.join(ssid, key)

    def disconnect(self) -> None:
        self._lan.leave()

    def isconnected(self) -> bool:
        return self._station and self._lan.joined is not None

    def status(self) -> int:
        return int(globals()["STAT_" + self._lan.status])

    def ifconfig(self) -> tuple[str, str, str, str]:
        address = self._lan.address if self.isconnected() else "0.0.0.0"
        return address, "255.255.255.0", "0.0.0.0", "0.0.0.0"

    def config(self, name: str | None = None, *, pm: int | None = None) -> object:
        if name is None:
            self._lan.power_saving = pm != WLAN.PM_NONE
            return None
        if name not in ("mac", "ssid"):
            raise ValueError("unknown config param")
        return b"\x02\x00\x00\x00\x00\x01" if name == "mac" else self._lan.joined or ""
