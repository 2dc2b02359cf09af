"""Runs a program on the simulator with the package loaded afresh, and sees what it keeps."""

import asyncio
import gc
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

from mpsled_sim import Sim, runtime
from mpsled_tools import paths, shows, wifi
from mpsled_tools.boardfile import BoardFile
from mpsled_tools.heap.objects import data_bytes
from mpsled_tools.mpy import compile_file
from mpsled_tools.mpy_file import MpyFile
from mpsled_tools.wiring import wire_up

_PLAY_MS = 30  # a frame or two, and the monitor's first pass
_NAME_BYTES = 10  # beside its letters: a name's place in a table, which doubles as it grows


@dataclass(frozen=True)
class Loaded:
    """In bytes. `code` is of the modules that stay, compiled for a Pico and less their names.

    `names` are those of every module that was ever loaded, since MicroPython never drops one.
    """

    modules: tuple[str, ...]
    code: int
    names: int
    data: int


def of_program(program: Callable[[], object]) -> Loaded:
    """`program` imports mpsled itself, and returns what it keeps. It needs a current Sim."""
    with _fresh_package() as ever, redirect_stdout(io.StringIO()):
        kept = program()
        modules = {name: module for name, module in sys.modules.items() if _is_ours(name)}
    values = [value for module in modules.values() for value in _variables(vars(module))]
    names = {name for module in ever for name in _compiled(module)[1]}
    return Loaded(
        tuple(sorted(modules)),
        sum(_compiled(module)[0] for module in modules),
        sum(len(name) + _NAME_BYTES for name in names),
        data_bytes(kept, *values),
    )


def of_controller(board_file: BoardFile) -> Loaded:
    """What the controller has loaded once it plays this file."""

    async def play() -> object:
        import mpsled

        controller = mpsled.Controller(mpsled.Board("board.json"))
        task = asyncio.create_task(controller.main())
        await asyncio.sleep(_PLAY_MS / 1000)
        task.cancel()
        return controller

    with simulated(lambda: wire_up(board_file)[0]), _scratch_folder():
        for name, content in shows.files(board_file.shows).items():
            Path(name[1:]).parent.mkdir(parents=True, exist_ok=True)
            Path(name[1:]).write_bytes(content)
        Path("board.json").write_bytes(board_file.utf8)
        Path(wifi.PATH[1:]).write_text("network\npassword\n")
        return of_program(lambda: asyncio.run(play()))


@contextmanager
def simulated(make: Callable[[], Sim]) -> Iterator[Sim]:
    """A Sim whose broken rules are no concern, after which the one before is current again."""
    before, sim = runtime.current, make()
    try:
        yield sim
    finally:
        sim.close(check=False)
        runtime.current = before


def _is_ours(name: str) -> bool:
    return name.partition(".")[0] == "mpsled"


def _variables(names: dict[str, object]) -> list[object]:
    """Those of a module that are made as it runs. Its constants count as code."""
    return [
        value
        for name, value in names.items()
        if not name.startswith("__") and not isinstance(value, bytes | str | tuple)
    ]


@cache
def _compiled(module: str) -> tuple[int, list[str]]:
    """The size of a module's .mpy without its names, and those of them that firmware may lack."""
    path = paths.package_dir().joinpath(*module.split(".")[1:])
    source = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    if not source.exists():  # as `from folder import name` looks for a module of that name
        return 0, []
    content = compile_file(source, "armv6m")
    names = [name for name in MpyFile(content).names if isinstance(name, str)]
    path_on_board = f"/lib/{module.replace('.', '/')}.mpy"
    return len(content) - sum(map(len, names)), [*names, module, path_on_board]


@contextmanager
def _fresh_package() -> Iterator[set[str]]:
    """Hide the package that is loaded, and gather the names of the modules that are imported.

    Meanwhile `gc` has MicroPython's threshold(), as only then are set-up modules dropped.
    """
    ever: set[str] = set()
    spy = SimpleNamespace(find_spec=lambda name, *_: ever.add(name) if _is_ours(name) else None)
    hidden = {name: sys.modules.pop(name) for name in list(filter(_is_ours, sys.modules))}
    sys.meta_path.insert(0, spy)
    thresholds = [-1]
    vars(gc)["threshold"] = lambda *new: thresholds.extend(new) if new else thresholds[-1]
    try:
        yield ever
    finally:
        del vars(gc)["threshold"]
        sys.meta_path.remove(spy)
        for name in list(filter(_is_ours, sys.modules)):
            del sys.modules[name]
        sys.modules.update(hidden)


@contextmanager
def _scratch_folder() -> Iterator[None]:
    """The controller reads and writes its files where it runs."""
    before = os.getcwd()
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:  # a show may still be open
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir(before)
