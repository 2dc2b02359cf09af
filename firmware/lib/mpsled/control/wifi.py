"""WiFi: joins a network and stays on it, without ever waiting for it."""

from time import ticks_diff, ticks_ms

from micropython import const

_LOOK_MS = const(250)
_ATTEMPT_MS = const(15_000)


def _from_file() -> "tuple[str, str]":
    """wifi.txt holds the network's name, then the password, a line each."""
    advice = ": run mpsled flash --wifi SSID"
    try:
        with open("wifi.txt", "rb") as file:
            lines = file.read(256).decode().replace("\r", "").split("\n") + [""]
    except OSError:
        raise OSError("Wi-Fi: there is no wifi.txt" + advice)
    except UnicodeError:
        raise OSError("Wi-Fi: wifi.txt is not UTF-8" + advice)
    ssid = lines[0].replace("\ufeff", "")
    if not _fit(ssid, lines[1]):
        raise OSError("Wi-Fi: wifi.txt must hold a network's name and its password" + advice)
    return ssid, lines[1]


def _fit(ssid: object, password: object) -> bool:
    if not (isinstance(ssid, str) and isinstance(password, str)):
        return False
    return 0 < len(ssid.encode()) <= 32 and len(password.encode()) <= 64


class WiFi:
    """Switches the radio on. Without `ssid`, the name and password come from wifi.txt.

    `address` is the board's, or None while it is not joined. What keeps the radio from starting
    is an OSError. On a Pico W the start takes about a second; nothing after it waits.
    """

    def __init__(self, ssid: "str | None" = None, password: str = "", hostname: str = "mpsled"):
        try:
            import network

            make = network.WLAN
        except (ImportError, AttributeError):
            raise OSError("Wi-Fi: this board or its firmware has none: use a Pico W or an ESP32")
        if ssid is None:
            ssid, password = _from_file()
        elif not _fit(ssid, password):
            raise ValueError("ssid must be a text of 1 to 32 bytes, and password one of up to 64")
        if not isinstance(hostname, str) or not 0 < len(hostname) <= 32:
            raise ValueError(f"hostname must be a text of 1 to 32 characters, not {hostname!r}")
        network.hostname(hostname)
        try:
            self._wlan = wlan = make(network.STA_IF)
            wlan.active(True)
            # A dozing radio gets its packets in bursts. Switching it on resets this.
            wlan.config(pm=wlan.PM_NONE)
        except (OSError, RuntimeError, MemoryError) as error:
            raise OSError(
                f"Wi-Fi: the radio did not start ({error}). Most likely too little memory is "
                + "left for it: switch it on earlier, or use a smaller board file"
            )
        self.address: "str | None" = None
        self._ssid, self._password = ssid, password
        self._causes = {
            network.STAT_NO_AP_FOUND: "it is not in range, or not on 2.4 GHz",
            network.STAT_WRONG_PASSWORD: "the password is wrong",
        }
        self._cause = ""
        self._began: "int | None" = None  # of the attempt under way
        if wlan.isconnected() and wlan.config("ssid") != ssid:  # a link outlasts a soft reset
            wlan.disconnect()

    def update(self) -> None:
        """Look after the link. Call it a few times a second."""
        if not self._wlan.isconnected():
            self._try_to_join()
        elif not self.address:
            self.address, self._cause, self._began = self._wlan.ifconfig()[0], "", None
            print("mpsled: Wi-Fi: joined", self._ssid, "as", self.address)

    async def run(self) -> None:
        """Look after the link until cancelled."""
        from asyncio import sleep_ms

        while True:
            self.update()
            await sleep_ms(_LOOK_MS)

    def _try_to_join(self) -> None:
        """An ESP32 refuses to connect while it is still trying, so each attempt is called off."""
        wlan = self._wlan
        try:
            if self.address:
                self.address = None
                print("mpsled: Wi-Fi: lost", self._ssid)
                wlan.disconnect()
            elif self._began is None:
                self._began = ticks_ms()  # type: ignore[assignment]
                wlan.connect(self._ssid, self._password)
            elif not 0 <= ticks_diff(ticks_ms(), self._began) < _ATTEMPT_MS:
                self._began = None
                self._explain(self._causes.get(wlan.status(), "no answer; is the password right?"))
                wlan.disconnect()
        except (OSError, RuntimeError) as error:
            self._explain(str(error))

    def _explain(self, cause: str) -> None:
        if cause != self._cause:
            self._cause = cause
            print(f"mpsled: Wi-Fi: cannot join {self._ssid}, and keeps trying: {cause}")
