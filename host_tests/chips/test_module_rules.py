"""What holds between modules, and no single one can show."""

import ast
import importlib.util
import re

import pytest

from mpsled import memory
from mpsled_dev.unix_tests import MICROPYTHON, MISSING, micropython
from mpsled_tools.paths import package_dir


def name_of(path):
    parts = path.relative_to(package_dir().parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


SOURCES = {name_of(path): path for path in package_dir().rglob("*.py")}
# A kernel needs its constants when it is compiled, so it cannot import them.
SHARING_CONSTANTS = (
    "bus.uartcan bus.uart_setup bus.kernels bus.kernels_rp2040 chips.kernels_uart chips.mpq7225"
    " health.kernels health.watch_uart",
    "chips.i2c.kernels_panel health chips.i2c.mpq3326 chips.settings",
    "light.panel light.budget light.kernels_panel light.kernels_light",
)
# These are loaded on demand and not dropped, and may keep what they use.
ON_DEMAND = ("mpsled.chips.registers", "mpsled.repl.")


def test_constants_of_one_name_agree():
    for modules in SHARING_CONSTANTS:
        values = {}
        for module in modules.split():
            source = SOURCES["mpsled." + module].read_text()
            for name, value in re.findall(r"^_?(\w+) = const\((.*?)\)", source, re.MULTILINE):
                assert values.setdefault(name, value) == value, f"{name} in {module}"
        assert len(values) > 2


def test_every_listed_set_up_module_exists():
    assert [name for name in memory._SET_UP if name not in SOURCES] == []


def test_no_module_that_stays_keeps_a_set_up_module_alive():
    kept = []
    for name in SOURCES:
        if memory.serves_set_up(name) or name.startswith(ON_DEMAND):
            continue
        package = name if SOURCES[name].stem == "__init__" else name.rpartition(".")[0]
        for node in ast.parse(SOURCES[name].read_text()).body:
            if isinstance(node, ast.ImportFrom) and node.level:
                source = importlib.util.resolve_name(
                    "." * node.level + (node.module or ""), package
                )
                kept += [
                    f"{name} imports {alias.name}"
                    for alias in node.names
                    if memory.serves_set_up(source)
                    and not alias.name.isupper()
                    or f"{source}.{alias.name}" in SOURCES
                    and memory.serves_set_up(f"{source}.{alias.name}")
                ]
    assert kept == []


@pytest.mark.skipif(not MICROPYTHON, reason=MISSING)
def test_only_the_outermost_set_up_drops_modules():
    program = """
import gc, sys, mpsled_sim
mpsled_sim.install()
from mpsled.memory import SetUp
def loaded(): return [name in sys.modules for name in ("mpsled.board.reader", "mpsled.checks")]
gc.threshold(64_000)
with SetUp():
    with SetUp():
        import mpsled.checks
        from mpsled.board import reader
    print(loaded(), hasattr(reader, "Reader"))
print(loaded(), hasattr(reader, "Reader"), gc.threshold())
"""
    said = micropython("-c", program).stdout
    assert said.splitlines() == ["[True, True] True", "[False, True] False 64000"]
