# Buffers stand for viper's pointers.
# mypy: disable-error-code="arg-type"
"""Parts of a zone. Loaded for one that spans universes, or for streams that overlap in part."""

from array import array

from micropython import const

from ...light.zone import Zone
from .kernels import pick
from .live import Area
from .stream import Stream

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ...light.player import Player


def _part(zone: Zone, items: "Iterable[int]") -> Zone:
    """The zone's channels that take these of its levels."""
    channels = zone.order()
    return Zone(zone.canvas, zone.name, [channels[i] for i in items], zone.curve)


class Span:
    """A zone that runs on through several universes. Each has a stream, with its own senders."""

    def __init__(self, name: str, to: str, zone: Zone, options: "dict[str, Any]") -> None:
        self.zone = zone
        self.streams: "list[Stream]" = []
        first = universe = options["universe"]
        address, start = options["address"], 0
        while start < zone.size:
            room = (options["slots_per_universe"] - address + 1) * 8 // options["bits"]
            part = _part(zone, range(start, min(zone.size, start + room)))
            own = dict(options, universe=universe, address=address)
            self.streams.append(Stream(name.format(universe) + to, part, own))
            universe, address, start = universe + 1, 1, start + room
        self.name = name.format(first if universe == first + 1 else f"{first}-{universe - 1}") + to

    def __repr__(self) -> str:
        return self.name

    @property
    def active(self) -> bool:
        return any(stream.active for stream in self.streams)

    @property
    def taken(self) -> int:
        return sum(stream.taken for stream in self.streams)

    @property
    def dropped(self) -> int:
        return sum(stream.dropped for stream in self.streams)


class Piece:
    """The effect that draws a stream on those of its channels that are in `mask`."""

    def __init__(self, stream: Stream, mask: int) -> None:
        items = [i for i, channel in enumerate(stream.zone.order()) if mask >> channel & 1]
        width = stream.bits // 8
        self.stream = stream
        self.zone = _part(stream.zone, items)
        self.ready = False
        self._offsets = array("H", [i * width + byte for i in items for byte in range(width)])
        self._slots = bytearray(len(self._offsets))
        stream.layers.append(self)

    def __call__(self, zone: Zone, ms: int) -> bool:
        pick(self._slots, self.stream.slots, self._offsets, len(self._slots))
        zone.load(self._slots, self.stream.bits)
        return False


def cut(player: "Player", areas: "list[Area]", touched: "list[Area]", stream: Stream) -> None:
    """Cut the areas that a new stream touches along the edge of its zone, and add it to them."""
    left = stream.zone.mask
    for old in touched:
        mask = old.layers[0].zone.mask
        inside = mask & left
        left ^= inside
        old.close()
        areas.remove(old)
        for layer in old.layers:
            layer.stream.layers.remove(layer)
        for part in (inside, mask ^ inside):
            if part:
                areas.append(_copy(old, part, [stream] if part == inside else []))
    if left:
        areas.append(_copy(Area(player, []), left, [stream]))


def _copy(old: Area, mask: int, more: "list[Stream]") -> Area:
    """An area that shows on some channels what the old one did."""
    area = Area(old.player, [])
    for stream in [layer.stream for layer in old.layers] + more:
        if stream.zone.mask == mask:
            stream.layers.append(stream)
        area.layers.append(stream if stream.zone.mask == mask else Piece(stream, mask))
    for before, layer in zip(old.layers, area.layers):
        layer.ready = before.ready
        if before is old.top:
            area.top, area.active = layer, old.active
    area.play()
    return area
