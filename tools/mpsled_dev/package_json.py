"""Writes package.json, which must name every file that `mip install` is to copy."""

import json

from mpsled_dev import ROOT
from mpsled_tools.paths import package_dir

PATH = ROOT / "package.json"


def render() -> str:
    """The file as it should be. Its version is the one part that is kept by hand."""
    version = json.loads(PATH.read_text())["version"]
    package = package_dir()
    pairs = (
        [f"mpsled/{name}", f"firmware/lib/mpsled/{name}"]
        for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    )
    urls = ",\n".join(f"    {json.dumps(pair)}" for pair in pairs)
    return f'{{\n  "version": "{version}",\n  "deps": [],\n  "urls": [\n{urls}\n  ]\n}}\n'


if __name__ == "__main__":
    PATH.write_text(render())
