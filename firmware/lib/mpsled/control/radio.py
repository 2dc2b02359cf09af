"""Switches the radio on for a WiFi. Only for set-up."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


def switch_on(ssid: "str | None", password: str, hostname: str) -> "tuple[Any, str, str]":
    """The station, with the name and the password of the network that it is to join."""
    try:
        import network

        make = network.WLAN
    except (ImportError, AttributeError):
        raise OSError("Wi-Fi: this board or its firmware has none: use a Pico W or an ESP32")
    if ssid is None:
        ssid, password = read()
    elif not fit(ssid, password):
        raise ValueError("ssid must be a text of 1 to 32 bytes, and password one of up to 64")
    if not isinstance(hostname, str) or not 0 < len(hostname) <= 32:
        raise ValueError(f"hostname must be a text of 1 to 32 characters, not {hostname!r}")
    network.hostname(hostname)
    try:
        wlan = make(network.STA_IF)
        wlan.active(True)
        # A dozing radio gets its packets in bursts. Switching it on resets this.
        wlan.config(pm=wlan.PM_NONE)
    except (OSError, RuntimeError, MemoryError) as error:
        raise OSError(
            f"Wi-Fi: the radio did not start ({error}). Most likely too little memory is "
            + "left for it: switch it on earlier, or use a smaller board file"
        )
    if wlan.isconnected() and wlan.config("ssid") != ssid:  # a link outlasts a soft reset
        wlan.disconnect()
    return wlan, ssid, password


def read() -> "tuple[str, str]":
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
    if not fit(ssid, lines[1]):
        raise OSError("Wi-Fi: wifi.txt must hold a network's name and its password" + advice)
    return ssid, lines[1]


def fit(ssid: object, password: object) -> bool:
    if not (isinstance(ssid, str) and isinstance(password, str)):
        return False
    return 0 < len(ssid.encode()) <= 32 and len(password.encode()) <= 64
