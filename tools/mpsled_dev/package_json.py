"""Writes the lists that must name every file that `mip install` is to copy."""

import json
import re

from mpsled_dev import ROOT
from mpsled_tools.paths import package_dir

WHOLE = ROOT / "package.json"
LIBRARY = ROOT / "package-library.json"  # the whole, as source, does not fit a Pico W's flash

# What serves only Board and Controller, and the basic drivers, each of which works alone.
_NOT_IN_THE_LIBRARY = re.compile(
    r"basic/|board/(?!__init__|stream_rules)|control/(home|lights)/"
    r"|control/(controller|derived|dimmer|inputs|network|remember|rules|watchdog)\.py"
)


def modules(library: bool) -> list[str]:
    package = package_dir()
    names = sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    return [name for name in names if not (library and _NOT_IN_THE_LIBRARY.match(name))]


def render(library: bool = False) -> str:
    """A list as it should be. The version in package.json is the one part that is kept by hand."""
    version = json.loads(WHOLE.read_text())["version"]
    pairs = ([f"mpsled/{name}", f"firmware/lib/mpsled/{name}"] for name in modules(library))
    urls = ",\n".join(f"    {json.dumps(pair)}" for pair in pairs)
    return f'{{\n  "version": "{version}",\n  "deps": [],\n  "urls": [\n{urls}\n  ]\n}}\n'


if __name__ == "__main__":
    WHOLE.write_text(render())
    LIBRARY.write_text(render(library=True))
