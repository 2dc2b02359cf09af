"""Tells one state of the package from another. manifest.py runs this file by itself."""

import hashlib
from pathlib import Path

MODULE = "mpsled_frozen"  # frozen beside the package, with the fingerprint as `SOURCE`


def fingerprint(package: Path) -> str:
    """The same for the same source, whatever its line ends."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(f"{name}\0{(package / name).read_text('utf-8')}\0".encode())
    return digest.hexdigest()[:16]
