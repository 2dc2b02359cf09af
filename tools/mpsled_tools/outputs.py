"""Checks a file that an option names for output, before anything runs."""

from pathlib import Path

from mpsled_tools import UserError


def vet(option: str, path: Path, kind: str, starts: bytes) -> None:
    """It must be writable, and may replace only a file whose content `starts` as its own will."""
    if path.is_file():
        with path.open("rb") as file:
            head = file.read(len(starts))
        if head not in (b"", starts):
            raise UserError(f"{option} would replace {path}, which is not {kind}")
    elif path.exists() and not path.is_dir():
        return  # a device or a pipe, which opening twice would disturb
    existed = path.exists()
    path.open("ab").close()
    if not existed:
        path.resolve().unlink()
