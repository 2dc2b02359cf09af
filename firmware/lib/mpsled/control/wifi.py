"""WiFi: joins a network and stays on it, without ever waiting for it."""

from time import ticks_diff, ticks_ms

from micropython import const

_LOOK_MS = const(250)
_ATTEMPT_MS = const(15_000)


def cause(status: int) -> str:
    import network

    if status == network.STAT_NO_AP_FOUND:
        return "it is not in range, or not on 2.4 GHz"
    if status == network.STAT_WRONG_PASSWORD:
        return "the password is wrong"
    return "no answer; is the password right?"


class WiFi:
    """Switches the radio on. Without `ssid`, the name and password come from wifi.txt.

    `address` is the board's, or None while it is not joined. What keeps the radio from starting
    is an OSError. On a Pico W the start takes about a second; nothing after it waits.
    """

    def __init__(self, ssid: "str | None" = None, password: str = "", hostname: str = "mpsled"):
        from ..memory import SetUp

        with SetUp():
            from .radio import switch_on

            self._wlan, self._name, self._password = switch_on(ssid, password, hostname)
        self.address: "str | None" = None
        self._last = ""  # the cause that was last printed
        self._start: "int | None" = None  # of the attempt under way

    def update(self) -> None:
        """Look after the link. Call it a few times a second."""
        if not self._wlan.isconnected():
            self._connect()
        elif not self.address:
            self.address, self._last, self._start = self._wlan.ifconfig()[0], "", None
            print(f"mpsled: Wi-Fi: joined {self._name} as {self.address}")

    async def run(self) -> None:
        """Look after the link until cancelled."""
        from asyncio import sleep_ms

        while True:
            self.update()
            await sleep_ms(_LOOK_MS)

    def _connect(self) -> None:
        """An ESP32 refuses to connect while it is still trying, so each attempt is called off."""
        wlan = self._wlan
        try:
            if self.address:
                self.address = None
                print("mpsled: Wi-Fi: lost", self._name)
                wlan.disconnect()
            elif self._start is None:
                self._start = ticks_ms()  # type: ignore[assignment]
                wlan.connect(self._name, self._password)
            elif not 0 <= ticks_diff(ticks_ms(), self._start) < _ATTEMPT_MS:
                self._start = None
                self._say(cause(wlan.status()))
                wlan.disconnect()
        except (OSError, RuntimeError) as error:
            self._say(str(error))

    def _say(self, text: str) -> None:
        if text != self._last:
            self._last = text
            print(f"mpsled: Wi-Fi: cannot join {self._name}, and keeps trying: {text}")
