"""`mpsled flash` on boards that are nearly full, with MicroPython's own littlefs in RAM."""

import ast
import contextlib
import functools
import json
import subprocess

import pytest
from mpremote.transport import TransportExecError

from mpsled_dev import ROOT, unix_tests
from mpsled_tools import cli, device, flash, paths, room, shows
from mpsled_tools.former_modules import FORMER_MODULES
from mpsled_tools.mpy import Target, build_folder

pytestmark = pytest.mark.skipif(not unix_tests.MICROPYTHON, reason=unix_tests.MISSING)

PICO, PICO_W = 352, 212  # blocks of 4096 bytes
SHOW = "/mpsled-shows/a.fseq"

# Mounted as ports/rp2/modules/_boot.py does. Then it runs each line, and answers with one.
BOARD = """
import os, sys, vfs
class Flash:
    def __init__(self, blocks):
        self.bytes = memoryview(bytearray(4096 * blocks))
    def readblocks(self, block, into, at=0):
        into[:] = self.bytes[4096 * block + at :][: len(into)]
    def writeblocks(self, block, data, at=0):
        self.bytes[4096 * block + at :][: len(data)] = data
    def ioctl(self, op, arg):
        return {4: len(self.bytes) // 4096, 5: 4096}.get(op, 0)
flash = Flash(int(sys.argv[1]))
vfs.VfsLfs2.mkfs(flash, progsize=256)
vfs.umount('/')
vfs.mount(vfs.VfsLfs2(flash, progsize=256), '/')
while line := sys.stdin.readline():
    try:
        print(repr(eval(line)))
    except OSError as error:
        print('OSError:', error.errno)
"""


class Board:
    """What `flash` uses of mpremote's transport."""

    def __init__(self, process):
        self.process = process

    def eval(self, code):
        print(code, file=self.process.stdin, flush=True)
        said = self.process.stdout.readline()
        if said.startswith("OSError"):
            raise TransportExecError(b"", said)
        value = ast.literal_eval(said)
        if "statvfs" in code:  # a count below 0, as 32 bits give it
            return [number - (number >> 31 << 32) for number in value]
        return value

    def exec(self, code):
        self.eval(f"exec({code!r})")

    def fs_exists(self, path):
        with contextlib.suppress(TransportExecError):
            return self.eval(f"os.stat({path!r})[0]")

    def fs_isdir(self, path):
        return self.fs_exists(path) == 0x4000

    def fs_writefile(self, path, content, chunk_size=0):
        self.exec(f"f = open({path!r}, 'wb')")
        self.eval(f"f.write(bytes.fromhex({content.hex()!r})), f.close()")

    def __getattr__(self, name):
        call = {"fs_mkdir": "mkdir", "fs_rmdir": "rmdir", "fs_rmfile": "remove"}[name]
        return lambda path: self.eval(f"os.{call}({path!r})")

    def put(self, files):
        for folder in sorted(flash._folders(files)):
            if not self.fs_isdir(folder):
                self.fs_mkdir(folder)
        for path, content in files.items():
            self.fs_writefile(path, content)

    def files(self):
        self.exec(room._SURVEY)
        return {path: size for path, size in self.eval("_survey('', {})").items() if size}


compiled_once = functools.cache(build_folder)


@pytest.fixture
def plug_in(monkeypatch):
    def board_of(blocks):
        command = [unix_tests.MICROPYTHON, "-X", "heapsize=16M", "-c", BOARD, str(blocks)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        board = Board(processes.enter_context(subprocess.Popen(command, **pipes)))
        monkeypatch.setattr(device, "connect", lambda port: contextlib.nullcontext(board))
        return board

    monkeypatch.setattr(device, "identify", lambda board: ("Pico with RP2040", Target("armv6m")))
    monkeypatch.setattr(flash, "build_folder", compiled_once)
    with contextlib.ExitStack() as processes:
        yield board_of


@pytest.fixture
def flashes(monkeypatch):
    """Flash a board file, of which `edit` makes another, with a show of this size."""

    def run(show_bytes=0, edit=0):
        show = {SHOW: bytes(show_bytes)} if show_bytes else {}
        text = paths.find_board("pico_w_live").read_bytes() + b" " * edit
        monkeypatch.setattr(flash, "own_files", lambda _: show | {"/board.json": text})
        return cli.main(["flash", "pico_w_live"]) == 0

    assert shows.is_converted(SHOW)
    return run


@pytest.mark.parametrize("blocks, radio", [(PICO, False), (PICO_W, True)])
def test_the_room_that_check_promises_is_there_again_and_again(plug_in, flashes, blocks, radio):
    board, size = plug_in(blocks), shows._USUAL_ROOM["rp2040"][radio]
    assert flashes(size) and flashes(size, edit=1) and flashes(size - 1)
    for path in sorted(board.files(), key=board.files().get)[-20:-1]:  # as in an upgrade
        if path.endswith(".mpy"):
            board.exec(f"f = open({path!r}, 'r+b'); f.write(b'old'); f.close()")
    assert flashes(size - 1) and board.files()[SHOW] == size - 1


@pytest.mark.parametrize("blocks, radio", [(PICO, False), (PICO_W, True)])
def test_a_show_is_refused_untouched_or_else_it_fits(plug_in, flashes, capsys, blocks, radio):
    board = plug_in(blocks)
    assert not flashes(2_000_000) and board.files() == {}
    most = 1000 * int(capsys.readouterr().err.split(" where ")[1].split()[0])
    assert most < shows._USUAL_ROOM["rp2040"][radio] + 80_000
    assert flashes(most - 2000) and flashes(most - 2000, edit=1)


def test_what_an_interrupted_copy_left_does_not_block_the_next(plug_in, flashes):
    board = plug_in(PICO)
    board.put({flash._PARTIAL: bytes(500_000)})
    assert flashes(500_000) and flash._PARTIAL not in board.files()


def test_an_earlier_releases_mip_install_makes_way_on_a_pico_w(plug_in, flashes):
    board = plug_in(PICO_W)
    modules = [f"/lib/mpsled/{name}.py" for name in FORMER_MODULES if "/" in name]
    assert "/lib/mpsled/light/covers.py" in modules
    # About the blocks that it took, which leave too few for the package beside them.
    board.put({path: bytes(5000 if n % 2 else 3000) for n, path in enumerate(modules)})
    board.put({"/lib/mpsled/light/mine.py": b"1"})
    assert flashes()
    assert {path for path in board.files() if path.endswith(".py")} == {
        "/main.py",
        "/lib/mpsled/light/mine.py",
    }


def test_running_full_all_the_same_is_said_plainly(plug_in, flashes, monkeypatch, capsys):
    monkeypatch.setattr(room, "check", lambda *_: None)
    plug_in(40)
    assert not flashes() and "the board's flash ran full at /lib/" in capsys.readouterr().err


@pytest.mark.parametrize("name, blocks", [("package", PICO), ("package-library", PICO_W)])
def test_mip_leaves_room_for_a_program(plug_in, name, blocks):
    urls = json.loads((ROOT / f"{name}.json").read_text())["urls"]
    files = {"/lib/" + path: (ROOT / source).read_bytes() for path, source in urls}
    plug_in(blocks).put(files | {"/main.py": bytes(60_000)})
