"""Where the device's files are: live in a checkout, or inside the installed wheel."""

from pathlib import Path

from mpsled_tools import UserError

_HERE = Path(__file__).resolve().parent
_SHIPPED = _HERE / "shipped"
_CHECKOUT = _HERE.parent.parent


def _either(in_wheel: Path, in_checkout: str) -> Path:
    return in_wheel if _SHIPPED.is_dir() else _CHECKOUT / in_checkout


def package_dir() -> Path:
    """The source of the `mpsled` package."""
    return _either(_HERE.parent / "mpsled", "firmware/lib/mpsled")


def main_py() -> Path:
    """The controller."""
    return _either(_SHIPPED / "main.py", "firmware/main.py")


def boards_dir() -> Path:
    """The shipped board files."""
    return _either(_SHIPPED / "boards", "boards")


def find_board(name_or_path: str | Path) -> Path:
    """The file at that path, else the shipped board of that name."""
    path = Path(name_or_path)
    if path.is_file():
        return path
    shipped = {board.stem: board for board in sorted(boards_dir().glob("*.json"))}
    name = str(name_or_path).removesuffix(".json")
    if name in shipped:
        return shipped[name]
    raise UserError(f"no board file '{name_or_path}'; the shipped boards are {', '.join(shipped)}")
