"""From a board file to its description, drivers, panel and player, with no hardware touched."""

from micropython import const

from ..checks import refuse
from ..light.panel import Panel
from ..light.player import Player
from .describe import describe
from .description import BoardError
from .reader import Reader, check_size
from .section import Section, error

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .description import Description
    from .streams import Stream


def build(source: object) -> "tuple[Description, Player]":
    """`source` is a path, a Reader that has read a file, or the values themselves."""
    path = source if isinstance(source, str) else ""
    reader = Reader(_contents(source)) if isinstance(source, str) else source
    values = reader.value if isinstance(reader, Reader) else source
    try:
        description = describe(values)
        return description, _player(description, Section((), values), path)
    except BoardError as fault:
        if not isinstance(reader, Reader):
            raise
        from .mistakes import with_line

        raise with_line(fault, reader)


def _contents(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            size = file.seek(0, 2)
            check_size(size)
            file.seek(0)
            return file.read(size)
    except OSError:
        raise BoardError(path + " cannot be read")


def _player(description: "Description", top: Section, path: str) -> Player:
    chips = [c.driver.unwired(c.address, c.r_iset, c.settings) for c in description.chips]
    panel = top.call("curve", Panel, chips, description.curve, deep=description.deep)
    panel.brightness = description.brightness
    top.call("budget_ma", setattr, panel, "budget_ma", description.budget_ma)
    for zone in description.zones:
        section = Section(("zones", zone.name), top.members["zones"][zone.name])
        # More items than channels hold a repeat, and need not all be expanded to show it.
        section.call("", panel.add_zone, zone.name, zone.channels[: len(panel) + 1], **zone.options)
    for i, stream in enumerate(description.live):
        _fit(stream, Section(("live", i), top.members["live"][i]), panel)
    player = Player(panel, description.fps)
    cues = description.cues
    for i, cue in enumerate(cues):
        if hasattr(cue.effect, "for_board"):  # a show, whose file lies beside this one
            cue.effect = cue.effect.for_board(path)
        try:
            player.vet(cue.effect, cue.zone)
        except ValueError as complaint:
            raise error(("effects", i, "zone"), str(complaint))
    # MicroPython's sort is not stable, and cues that start together keep the file's order.
    description.cues = [cues[i] for _, i in sorted((c.after_ms, i) for i, c in enumerate(cues))]
    if "lights" in top.members or "home_assistant" in top.members:
        from .lights import describe_lights

        describe_lights(top, description, player)
    return player


def _fit(stream: "Stream", section: Section, panel: Panel) -> None:
    from .streams import fit

    if stream.zone is not None and stream.zone not in panel.zones:
        choices = panel.zones or "left out, as the file has no zones"
        raise section.error("zone", str(refuse("zone", stream.zone, choices)))
    fit(stream, section, len(panel if stream.zone is None else panel.zones[stream.zone].channels))
