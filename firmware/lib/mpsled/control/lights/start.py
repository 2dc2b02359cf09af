"""Makes a board's lights, as they were before the power went."""

from micropython import const

from . import Light, Lights

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ...board.board import Board
    from ...board.lights import Described
    from ..remember import Memory
    from ..rules import Rules


def start(
    board: "Board", rules: "Rules | None", memory: "Memory | None"
) -> "tuple[Lights, Memory | None]":
    """A memory is made if they need one and there is none."""
    each = []
    for given in board.description.lights:
        each.append(Light(board.player, given, rules.inputs if rules else {}))
        if given.remember:
            from ..remember import Memory

            memory = memory or Memory({})
            _keep(each[-1], given, memory)
    lights = Lights(board.player, each)
    if rules:
        rules.on_change = lights.follow
    return lights, memory


def _keep(light: Light, given: "Described", memory: "Memory") -> None:
    from .kept import Kept

    inputs = {"on": given.power, "level": given.level, "color": None, "effect": None}
    for key, name in inputs.items():
        if name is None or name in given.settable:  # a switch or a knob shows for itself
            memory.keep(f"lights/{light.name}/{key}", Kept(light, key))  # type: ignore[arg-type]
