"""`mpsled flash`: puts the package, the controller and a board file on a connected board."""

import argparse
import hashlib
import re
from collections.abc import Collection, Mapping
from pathlib import PurePosixPath

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from mpsled_tools import UserError, boardfile, check_notes, device, paths, wifi
from mpsled_tools.mpy import build_folder

_PACKAGE = "/lib/mpsled"
_RECORD = f"{_PACKAGE}/installed.txt"
_PARTIAL = f"{_PACKAGE}/partial.tmp"
_MARK = b"# mpsled controller"

# The modules of the first release, which had no folders. mip keeps no record of what it installs.
_FORMER_MODULES = """
    _adopt _board _board_keys _board_parse _board_start _bringup _budget _check _chip _chip_list
    _colour _controller _controls _crc_tables _curve_tables _curves _easing _enable _errors
    _faults _fields _flags _i2c _inspect _loader _monitor _mp3320a _mp3320a_map _mpq3326
    _mpq3326_map _mpq7225 _mpq7225_info _mpq7225_map _no_viper _panel _pixels _player _raw
    _rearm _regmap _release _scan _uartcan _uartcan_direct _viper_chip _viper_panel _viper_uart
    _viper_zone _watch _wording _zone _zone_spec
""".split()

# These run on the board.
_HELPERS = """
import os
def _head(path, size=-1):
    try:
        with open(path, 'rb') as file:
            return file.read(size)
    except OSError:
        return b''
def _tree(folder):
    found = []
    for entry in os.ilistdir(folder):
        path = folder + '/' + entry[0]
        found += _tree(path) if entry[1] == 0x4000 else [path]
    return found
def _digest(path):
    try:
        import hashlib
        digest = hashlib.sha256()
        with open(path, 'rb') as file:
            while block := file.read(512):
                digest.update(block)
        return digest.digest()
    except (OSError, ImportError, AttributeError):
        return None
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("board", metavar="BOARD", help="a board file, or a shipped board's name")
    device.add_port_argument(parser)
    parser.add_argument(
        "--force", action="store_true", help="replace another program's main.py and board.json"
    )
    parser.add_argument(
        "--wifi",
        metavar="SSID",
        help=f"store the network to join; its password is asked for, or read from {wifi.VARIABLE}",
    )


def run(args: argparse.Namespace) -> int:
    if args.wifi is not None:
        try:
            paths.find_board(args.board)
        except UserError:  # unquoted: it may be the password
            raise UserError("no such board file; --wifi takes only the network's name") from None
    board_file = boardfile.load(args.board)
    wants_wifi = board_file.description.wifi is not None
    if args.wifi is not None and not wants_wifi:
        raise UserError(f'--wifi needs the key "wifi" in {board_file.path.name}')
    for warning in check_notes.warnings(board_file):
        print(f"Warning: {warning}")
    # Asked first, so that the lamp is not stopped while the user types.
    credentials = None if args.wifi is None else wifi.credentials(args.wifi)
    with device.connect(args.port) as board:
        machine, target = device.identify(board)
        if mcu_of(machine) != board_file.mcu:
            raise UserError(
                f"{board_file.path.name} is for an {board_file.mcu.upper()}, "
                f"but the connected board is '{machine}'"
            )
        board.exec(_HELPERS)
        recorded = board.eval(f"_head({_RECORD!r})").decode(errors="replace").split()
        if not args.force:
            _refuse_foreign_files(board, recorded)
        files = build_folder(paths.package_dir(), target, _PACKAGE + "/")
        # main.py goes last, so that a first install cut short does not start half a package.
        files |= {"/board.json": board_file.utf8, "/main.py": paths.main_py().read_bytes()}
        print(f"Installing {board_file.path.name} on {machine}")
        _install(board, files, recorded)
        if credentials:
            _store_secret(board, wifi.PATH, credentials)
        elif wants_wifi and not board.fs_exists(wifi.PATH):
            print("Warning: the board knows no Wi-Fi network. Flash again with --wifi SSID.")
        for shadow in ("/mpsled", "/mpsled.py", "/mpsled.mpy"):
            if board.fs_exists(shadow):
                print(f"Warning: {shadow} on the board hides {_PACKAGE}. Remove it.")
    print("Done. The board is restarting.")
    return 0


def mcu_of(machine: str) -> str | None:
    """A board file's name for the MCU in a description such as "Foo with ESP32-S3"."""
    chip = machine.rpartition(" with ")[2].lower().replace("-", "")
    match = re.match(r"rp2040|rp2350|esp32([chps]\d)?", chip)
    return match[0] if match else None


def _refuse_foreign_files(board: SerialTransport, recorded: list[str]) -> None:
    main = board.eval("_head('/main.py', 64)")
    if main and main.splitlines()[0].strip() == _MARK:
        return
    if main:
        foreign = "main.py"
    elif "/board.json" not in recorded and board.fs_exists("/board.json"):
        foreign = "board.json"
    else:
        return
    raise UserError(
        f"the board has a {foreign} that mpsled did not install; "
        "save it, then replace it with --force (make: FORCE=1)"
    )


def _install(board: SerialTransport, files: Mapping[str, bytes], recorded: list[str]) -> None:
    for folder in sorted(_folders([_RECORD, *files])):
        if not board.fs_isdir(folder):
            board.fs_mkdir(folder)
    stale = _stale(board.eval(f"_tree({_PACKAGE!r})"), files, recorded)

    # Recorded before they are written, so that an interrupted run leaves no file unaccounted for.
    _update(board, _RECORD, "\n".join([*files, *stale]).encode())
    for number, (path, content) in enumerate(files.items(), 1):
        print(f"[{number:2}/{len(files)}] {path} ", end="", flush=True)
        print(f"{len(content)} bytes" if _update(board, path, content) else "unchanged")
    for path in stale:
        board.fs_rmfile(path)
        print(f"removed {path}")
    for folder in sorted(_folders(stale), reverse=True):  # an empty one would hide a module
        if not board.eval(f"os.listdir({folder!r})"):
            board.fs_rmdir(folder)
    _update(board, _RECORD, "\n".join(files).encode())


def _folders(paths: Collection[str]) -> set[str]:
    """Every folder on the way to these paths, but the root."""
    return {str(folder) for path in paths for folder in PurePosixPath(path).parents} - {"/"}


def _stale(present: list[str], files: Collection[str], recorded: list[str]) -> list[str]:
    """What an earlier flash or mip left in the package's folder, and is no longer wanted."""
    # A module's other form goes too: mip installs .py, which would hide a .mpy.
    modules = [path.rpartition(".")[0] for path in files]
    modules += [f"{_PACKAGE}/{name}" for name in _FORMER_MODULES]
    ours = {*recorded, *(module + suffix for module in modules for suffix in (".py", ".mpy"))}
    return sorted(ours.intersection(present) - {*files, _RECORD, _PARTIAL})


def _store_secret(board: SerialTransport, path: str, content: bytes) -> None:
    try:
        _update(board, path, content)
    except (TransportError, OSError):  # whose text may quote what was being sent
        raise UserError(f"could not write {path}: is the board full, or unplugged?") from None
    print(f"stored {path}")


def _update(board: SerialTransport, path: str, content: bytes) -> bool:
    """Write the file unless it is there already. It gets its name only when it is whole."""
    if board.eval(f"_digest({path!r})") == hashlib.sha256(content).digest():
        return False
    board.fs_writefile(_PARTIAL, content, chunk_size=512)
    board.exec(f"os.rename({_PARTIAL!r}, {path!r})")
    return True
