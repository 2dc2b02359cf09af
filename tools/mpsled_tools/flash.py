"""`mpsled flash`: puts the package, the controller and a board file on a connected board."""

import argparse
import hashlib
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import PurePosixPath

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from mpsled_tools import UserError, boardfile, check_notes, device, mqtt, paths, room, shows, wifi
from mpsled_tools.boardfile import BoardFile
from mpsled_tools.fingerprint import MODULE, fingerprint
from mpsled_tools.former_modules import FORMER_MODULES
from mpsled_tools.mpy import Target, build_folder

_PACKAGE = "/lib/mpsled"
_RECORD = f"{_PACKAGE}/installed.txt"
_PARTIAL = f"{_PACKAGE}/partial.tmp"
_MARK = b"# mpsled controller"
_FROZEN = ".frozen"  # in sys.path, where it comes before /lib

# These run on the board.
_HELPERS = """
import os, sys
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
def _import_from(folder, name):
    path = sys.path[:]
    sys.path[:] = [folder]
    sys.modules.pop(name, None)
    try:
        return __import__(name)
    except ImportError:
        return None
    finally:
        sys.path[:] = path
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
    parser.add_argument(
        "--mqtt-user",
        metavar="USER",
        help=f"store the broker's user; its password is asked for, or read from {mqtt.VARIABLE}",
    )


def run(args: argparse.Namespace) -> int:
    if args.wifi is not None or args.mqtt_user is not None:
        try:
            paths.find_board(args.board)
        except UserError:  # unquoted: it may be the password
            raise UserError("no such board file; --wifi and --mqtt-user take only a name") from None
    board_file = boardfile.load(args.board)
    for warning in check_notes.warnings(board_file):
        print(f"Warning: {warning}")
    for remark in shows.remarks(board_file.shows):
        print(f"Note: {remark}")
    # These come first, so that the lamp is not stopped while the user types or waits.
    lamp_files, secrets = own_files(board_file), _secrets(args, board_file)
    with device.connect(args.port) as board:
        machine, target = device.identify(board)
        if mcu_of(machine) != board_file.mcu:
            raise UserError(
                f"{board_file.path.name} is for an {board_file.mcu.upper()}, "
                f"but the connected board is '{machine}'"
            )
        board.exec(_HELPERS)
        recorded = board.eval(f"_head({_RECORD!r})").decode(errors="replace").splitlines()
        if not args.force:
            _refuse_foreign_files(board, recorded)
        # main.py goes last, so that a first install cut short does not start half a package.
        files = _package(board, target) | lamp_files | {"/main.py": paths.main_py().read_bytes()}
        print(f"Installing {board_file.path.name} on {machine}")
        _install(board, files, recorded)
        for path, content in secrets.items():
            _store_secret(board, path, content)
        for warning in _still_wrong(board, board_file):
            print(f"Warning: {warning}")
    print("Done. The board is restarting.")
    return 0


def own_files(board_file: BoardFile) -> dict[str, bytes]:
    """What this lamp needs beside the package and the controller, by path on the board."""
    return shows.files(board_file.shows) | {"/board.json": board_file.utf8}


def _may_remove(path: str) -> bool:
    """Whether a file that the record names may go once it is not wanted. Anyone can edit that."""
    return (
        path.startswith(_PACKAGE + "/") and ".." not in path.split("/") or shows.is_converted(path)
    )


def _secrets(args: argparse.Namespace, board_file: BoardFile) -> dict[str, bytes]:
    """Files that are stored only on request, and never printed, recorded or removed."""
    secrets = {}
    if args.wifi is not None:
        if board_file.description.wifi is None:
            raise UserError(f'--wifi needs the key "wifi" in {board_file.path.name}')
        secrets[wifi.PATH] = wifi.credentials(args.wifi)
    if args.mqtt_user is not None:
        if board_file.description.broker is None:
            raise UserError(f'--mqtt-user needs the key "home_assistant" in {board_file.path.name}')
        secrets[mqtt.PATH] = mqtt.credentials(args.mqtt_user)
    return secrets


def _still_wrong(board: SerialTransport, board_file: BoardFile) -> Iterator[str]:
    if board_file.description.wifi and not board.fs_exists(wifi.PATH):
        yield "the board knows no Wi-Fi network. Flash again with --wifi SSID."
    if board_file.description.broker and not board.fs_exists(mqtt.PATH):
        yield "the board knows no user for the broker. If it needs one, add --mqtt-user USER."
    for shadow in ("/mpsled", "/mpsled.py", "/mpsled.mpy"):
        if board.fs_exists(shadow):
            yield f"{shadow} on the board hides the package. Remove it."


def _package(board: SerialTransport, target: Target) -> dict[str, bytes]:
    """The package's files, or none if the firmware has it frozen in, which would hide them."""
    if not board.eval(f"bool(_import_from({_FROZEN!r}, 'mpsled'))"):
        return build_folder(paths.package_dir(), target, _PACKAGE + "/")
    print("The package is frozen into this board's firmware, so it is not copied.")
    theirs = board.eval(f"getattr(_import_from({_FROZEN!r}, {MODULE!r}), 'SOURCE', None)")
    if theirs != fingerprint(paths.package_dir()):
        print(
            "Warning: the frozen package is not this one, and may not know all that the board "
            "file asks for. Build the firmware again with this manifest.py, or use stock firmware."
        )
    return {}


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
    stale = _stale(board, files, recorded)
    changed = {path: content for path, content in files.items() if not _holds(board, path, content)}
    # There may be no room for a show beside its old self.
    stale += filter(board.fs_exists, filter(shows.is_converted, changed))
    folders = sorted(_folders([_RECORD, *files]))
    record = "\n".join(files).encode()
    room.check(board, stale, folders, {_RECORD: record} | changed)

    for path in stale:  # first, as their room may be needed
        board.fs_rmfile(path)
        print(f"removed {path}")
    for folder in sorted(_folders(stale) - {*folders}, reverse=True):
        if not board.eval(f"os.listdir({folder!r})"):  # it would hide a module
            board.fs_rmdir(folder)
    for folder in folders:
        if not board.fs_isdir(folder):
            board.fs_mkdir(folder)
    # Recorded before they are written, so that an interrupted run leaves no file unaccounted for.
    _update(board, _RECORD, record)
    for number, (path, content) in enumerate(files.items(), 1):
        print(f"[{number:2}/{len(files)}] {path} ", end="", flush=True)
        if path in changed:
            _write(board, path, content)
        print(f"{len(content)} bytes" if path in changed else "unchanged")


def _folders(paths: Collection[str]) -> set[str]:
    """Every folder on the way to these paths, but the root."""
    return {str(folder) for path in paths for folder in PurePosixPath(path).parents} - {"/"}


def _stale(board: SerialTransport, files: Collection[str], recorded: list[str]) -> list[str]:
    """What an earlier flash or mip left on the board, and is no longer wanted."""
    # A module's other form goes too: mip installs .py, which would hide a .mpy.
    modules = [path.rpartition(".")[0] for path in files]
    modules += [f"{_PACKAGE}/{name}" for name in FORMER_MODULES]
    forms = {module + suffix for module in modules for suffix in (".py", ".mpy")}
    present = board.eval(f"_tree({_PACKAGE!r})") if board.fs_isdir(_PACKAGE) else []
    ours = forms.intersection(present).union(filter(_may_remove, recorded), [_PARTIAL])
    return [path for path in sorted(ours - {*files, _RECORD}) if board.fs_exists(path)]


def _store_secret(board: SerialTransport, path: str, content: bytes) -> None:
    try:
        _update(board, path, content)
    except (TransportError, OSError):  # whose text may quote what was being sent
        raise UserError(f"could not write {path}: is the board full, or unplugged?") from None
    print(f"stored {path}")


def _update(board: SerialTransport, path: str, content: bytes) -> None:
    if not _holds(board, path, content):
        _write(board, path, content)


def _holds(board: SerialTransport, path: str, content: bytes) -> bool:
    return bool(board.eval(f"_digest({path!r})") == hashlib.sha256(content).digest())


def _write(board: SerialTransport, path: str, content: bytes) -> None:
    """The file gets its name only when it is whole."""
    try:
        board.fs_writefile(_PARTIAL, content, chunk_size=512)
        board.exec(f"os.rename({_PARTIAL!r}, {path!r})")
    except (TransportError, OSError) as error:
        if not re.search(r"ENOSPC|(Errno|OSError:) 28\b", str(error)):
            raise
        raise UserError(
            f"the board's flash ran full at {path}: make room, and flash again"
        ) from None
