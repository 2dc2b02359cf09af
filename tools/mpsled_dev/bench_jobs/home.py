"""The lamp `pico_w_home`: its heap, and how long a broker can keep its other tasks waiting."""

import json
import re
from collections.abc import Iterator
from typing import Any

from mpsled_dev.bench_rig import TIMEOUT_S, Bench, Job, Row, as_files
from mpsled_dev.home.sim_broker import publication
from mpsled_tools import paths

PICO_W_FREE = 185_000  # as `mpsled check` takes it, of the 175 to 200 that are worked out
BOUND_US = 5000
ROUNDS = 2
DESK = "light/light_desk"
COMMANDS = {
    DESK: [
        b'{"state":"ON","color":{"r":255,"g":128,"b":0,"c":9,"w":99},"transition":0.5,"brightness":64}',
        b'{"state":"OFF","transition":2}',
        b'{"state":"ON","color_temp":4000}',
        b'{"state":"ON","color_temp":3000,"brightness":90,"transition":1.5}',
    ],
    "number/input_wheel": [b"77"],
}
BROKEN = [b'{"state":"ON","brightness":999}', b'{"state":"O', b'{"effect":"disco"}', b"[" * 300]
WORK = {
    "connecting": "connecting and announcing itself",
    "idle": "idle",
    "absent": "a broker that has gone",
    "slow": "one that takes and gives 16 bytes at a time",
    "stalled": "one that stalls in mid-packet",
    "oversized": "a flood of oversized messages",
    "broken": "a flood of broken commands",
    "commands": "a flood of good commands",
    "first": "the first command of each kind",
    "birth": "a restart of Home Assistant",
    "effects": "the first use of each effect, which loads it",
    "again": "a later use of each",
}


def _messages() -> dict[str, bytes]:
    root = "mpsled/0123456789abcdef/"  # the Pico puts its own number in
    desk = root + DESK + "/set"
    commands = b"".join(
        publication(f"{root}{path}/set", payload)
        for path, payloads in COMMANDS.items()
        for payload in payloads
    )
    broken = b"".join(publication(desk, payload) for payload in BROKEN)
    effects = b"".join(
        publication(desk, b'{"state":"ON","color_temp":2500,"effect":"%s"}' % name)
        for name in (b"blink", b"twinkle", b"turn_signal")
    )
    return {
        "first": commands + broken,
        "commands": commands * ROUNDS,
        "broken": broken,
        "oversized": publication(desk, bytes(2000)) * ROUNDS,
        "birth": publication("homeassistant/status", b"online"),
        "effects": effects,
        "again": effects,
        "slow": publication(desk, COMMANDS[DESK][1]),
        "stalled": commands[:60],
    }


def _run(bench: Bench, board: dict[str, Any]) -> dict[str, int]:
    with bench.pico(as_files(board) | _messages() | {"wifi.txt": b"bench\n\n"}) as pico:
        for pin in (11, 12, 13):
            pico.set_input(pin, 1)
        printed = pico.run("import home; home.main()", TIMEOUT_S)
    assert "crashed" not in printed, printed
    assert printed.count("dropped") >= 2 * len(BROKEN) + ROUNDS, printed
    return {name: int(value) for name, value in re.findall(r"(\w+_(?:b|us)) (\d+)", printed)}


def home(bench: Bench) -> Iterator[Row]:
    board = json.loads(paths.find_board("pico_w_home").read_text())
    board |= {"fps": 5, "monitor": {"period_ms": 2000}}  # less to emulate
    got = _run(bench, board)
    most = PICO_W_FREE - 30_000
    yield Row("Heap, `pico_w_home`", got["heap_b"], "kB", most, "30 kB to spare on a Pico W")
    yield Row("- after commands of every kind", got["used_b"], "kB")
    yield Row("- and with all its effects loaded", got["effects_b"], "kB")
    yield Row("- Home Assistant adds", got["heap_b"] - got["without_b"], "kB", 18_000)
    yield Row("Garbage while it is idle", got["idle_b"], "B", 0)
    count = ROUNDS * sum(map(len, COMMANDS.values()))
    yield Row("- for a command and its answer", got["commands_b"] / count, "B")
    yield Row("- a collection takes", got["collection_us"], "ms", BOUND_US)
    for name, work in WORK.items():
        yield Row(f"Longest step of the client: {work}", got[name + "_us"], "ms", BOUND_US)


JOBS: dict[str, Job] = {"home": home}
