"""Makes a stream, its receiver and its areas. Only for set-up."""

from micropython import const

from ...board.stream_rules import complete
from ...light.effects import Solid
from ...light.mixer import STREAM
from .live import Area
from .stream import Stream

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ...light.player import Player
    from ...light.zone import Zone
    from .dmx import Dmx
    from .pieces import Span
    from .udp import Listener


def add(
    player: "Player",
    receivers: "list[Listener | Dmx]",
    areas: "list[Area]",
    protocol: str,
    zone: "Zone | str | None",
    options: "dict[str, Any]",
) -> "Stream | Span":
    target = player.vet(Solid(), zone)
    options = complete(protocol, len(target.channels), options)
    options["priority"] = options["priority"] or STREAM  # at 0 it would replace the effects
    options["protocol"] = protocol
    # E1.31 forgets a source and its sync after 2.5 s. Art-Net 4 gives them 10 s and 4 s.
    timeout_ms = options["timeout_ms"]
    options["lapse_ms"] = min(timeout_ms, 2500 if protocol == "sacn" else 10_000)
    options["sync_ms"] = {"sacn": 2500, "artnet": 4000}.get(protocol, min(timeout_ms, 2500))
    receiver = find(receivers, protocol, options.get("pin", 0))
    name = receiver.name + (" universe {}" if "universe" in options else "")
    to = "" if zone is None else " to " + target.name
    made: "Stream | Span"
    if options.get("slots_per_universe"):
        from .pieces import Span

        made = Span(name, to, target, options)
        streams = made.streams
    else:
        made = Stream(name.format(options.get("universe")) + to, target, options)
        streams = [made]
    for stream in streams:
        # A rehearsal, which shows nothing: loading the code would hold up the first packet.
        player.play(stream, stream.zone, priority=stream.priority)
        player.release(stream)
        place(player, areas, stream)
        receiver.add(stream)
    return made


def place(player: "Player", areas: "list[Area]", stream: Stream) -> None:
    """Give the stream an area of its own, or one that it shares; or else cut areas to fit."""
    mask = stream.zone.mask
    touched = [area for area in areas if area.layers[0].zone.mask & mask]
    if not touched:
        touched.append(Area(player, []))
        areas.append(touched[0])
    elif touched[0].layers[0].zone.mask != mask:
        from .pieces import cut

        cut(player, areas, touched, stream)
        return
    stream.layers.append(stream)
    touched[0].layers.append(stream)
    player.held.extend([stream] + [touched[0].dark] * (len(touched[0].layers) == 1))


def find(receivers: "list[Listener | Dmx]", protocol: str, pin: int) -> "Listener | Dmx":
    for receiver in receivers:
        if receiver.key == (protocol, pin):
            return receiver
    if protocol == "dmx":
        try:
            from rp2 import DMA  # noqa: F401
        except ImportError:
            raise OSError("wired DMX needs the PIO of an RP2040 or RP2350")
        from .dmx_pio import open_line

        receiver = open_line(pin)
    else:
        receiver = listen(protocol)
    receiver.key = protocol, pin
    receivers.append(receiver)
    return receiver


def listen(protocol: str) -> "Listener":
    kind: "type[Listener]"
    if protocol == "sacn":
        from .sacn import Sacn

        kind, (name, port, header) = Sacn, ("sACN", 5568, 126)
    elif protocol == "artnet":
        from .artnet import ArtNet

        kind, (name, port, header) = ArtNet, ("Art-Net", 6454, 18)
    else:
        from .ddp import Ddp

        kind, (name, port, header) = Ddp, ("DDP", 4048, 14)
    try:
        import network
    except ImportError:
        raise OSError(name + " needs a board with a network, such as a Pico W or an ESP32")
    try:
        import uselect as select
        import usocket as socket
    except ImportError:  # the old names are to go in MicroPython 2
        import select  # type: ignore[no-redef]
        import socket  # type: ignore[no-redef]
    try:
        return kind(name, port, header, socket, select.poll(), interfaces(network))
    except OSError as error:
        raise OSError(f"{name} cannot listen on port {port}: {error}")


def interfaces(network: "Any") -> "list[Any]":
    """Those that boot.py or WiFi may bring up. Asking an ESP32 for a WLAN costs much memory."""
    try:
        return [network.LAN()]
    except (AttributeError, OSError, TypeError, ValueError):
        pass  # there is no Ethernet, or it is not set up
    try:
        return [network.WLAN(network.STA_IF), network.WLAN(network.AP_IF)]
    except (AttributeError, OSError, RuntimeError):
        return []
