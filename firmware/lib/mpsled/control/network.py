"""Gives a controller the Wi-Fi and the streams of its board file."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .controller import Controller


def connect(controller: "Controller") -> None:
    """What cannot be had is said in one line, and the lamp plays on without it."""
    described = controller.board.description
    if described.wifi:
        from .wifi import WiFi

        try:
            controller.wifi = WiFi(hostname=described.wifi.hostname)
        except OSError as error:
            print("mpsled:", error)
    if described.live:
        from .live.live import Live

        controller.live = Live(controller.board.player)
        for stream in described.live:
            try:
                controller.live.add(stream.protocol, stream.zone, **stream.options)
            except OSError as error:
                print("mpsled:", error)
