"""Every way of installing gives the files that are in the tree."""

import ast
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import mpsled
from mpsled_dev import ROOT, package_json
from mpsled_tools.fingerprint import fingerprint
from mpsled_tools.mpy import compile_file, holds_viper

PACKAGE = ROOT / "firmware/lib/mpsled"
MODULES = sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))
BOARDS = sorted(path.name for path in (ROOT / "boards").iterdir())
VERSION = re.search(r'^version = "(.+)"', (ROOT / "pyproject.toml").read_text(), re.MULTILINE)[1]


def test_package_json_lists_every_module():
    listed = json.loads((ROOT / "package.json").read_text())
    expected = [[f"mpsled/{name}", f"firmware/lib/mpsled/{name}"] for name in MODULES]
    assert listed == {"version": VERSION, "deps": [], "urls": expected}, "run `make generate`"


def test_the_library_has_all_that_it_imports_and_every_name_but_two():
    assert package_json.LIBRARY.read_text() == package_json.render(True), "run `make generate`"
    listed = package_json.modules(library=True)
    left_out = {name[:-3].removesuffix("/__init__") for name in set(MODULES) - set(listed)}
    for name in listed:
        source = re.sub(r"\nif TYPE_CHECKING:\n(( .*)?\n)+", "\n", (PACKAGE / name).read_text())
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom) and node.level:
                folder = name.split("/")[: -node.level]
                module = "/".join(folder + (node.module.split(".") if node.module else []))
                wanted = {module, *(f"{module}/{alias.name}" for alias in node.names)}
                assert not wanted & left_out, name
    homes = {name: getattr(getattr(mpsled, name), "__module__", "") for name in mpsled.__all__}
    absent = {name for name, home in homes.items() if home[7:].replace(".", "/") in left_out}
    assert absent == {"Board", "Controller"}


def test_manifest_freezes_every_module_and_a_fingerprint(monkeypatch):
    frozen, described, beside = [], {}, {}

    def package(name, base_path):
        folder = ROOT / base_path / name
        frozen.extend(path.relative_to(folder).as_posix() for path in folder.rglob("*.py"))

    def module(name, base_path):
        beside[name] = runpy.run_path(f"{base_path}/{name}")["SOURCE"]

    monkeypatch.chdir(ROOT)  # as MicroPython's build does
    names = {"metadata": described.update, "package": package, "module": module}
    runpy.run_path("manifest.py", names)
    assert beside == {"mpsled_frozen.py": fingerprint(PACKAGE)}
    assert "__init__.py" in frozen
    assert sorted(frozen) == MODULES
    assert described["version"] == mpsled.__version__ == VERSION


# The numbers are MP_NATIVE_ARCH_* of MicroPython's py/persistentcode.h.
@pytest.mark.parametrize(
    "arch, number", [("armv6m", 4), ("armv7emsp", 7), ("xtensawin", 10), ("rv32imc", 11)]
)
def test_all_firmware_compiles_and_only_viper_modules_hold_native_code(arch, number):
    for source in sorted((ROOT / "firmware").rglob("*.py")):
        header = compile_file(source, arch)[:3]
        assert header[:2] == b"M\x06", source
        if source.is_relative_to(PACKAGE):
            # `mpsled flash` goes by the name to tell what a board without an emitter can load.
            assert header[2] >> 2 == (number if holds_viper(source) else 0), source


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_wheel_built_through_git_works_outside_the_checkout(tmp_path):
    # A repository of the working tree, so that this tests what is about to be committed.
    repo, site = tmp_path / "repo", tmp_path / "site"
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (repo / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repo / name)
    env = {k: v for k, v in os.environ.items() if not k.startswith("GIT_")}
    who = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], [*who, "commit", "--no-gpg-sign", "-m", "Test"]):
        run("git", *step, cwd=repo, env=env)

    pip = [sys.executable, "-m", "pip"]
    build = ["wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path]
    run(*pip, *build, f"git+{repo.as_uri()}", env=env)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        folders = {name.split("/")[0] for name in archive.namelist()}
        entry_points = archive.read(f"mpsled-{VERSION}.dist-info/entry_points.txt").decode()
    assert folders == {"mpsled", "mpsled_sim", "mpsled_tools", f"mpsled-{VERSION}.dist-info"}
    assert re.search(r"\[pytest11\]\n.* = mpsled_sim.pytest_plugin", entry_points)

    run(*pip, "install", "--no-deps", "--no-index", "--target", site, wheel)
    outside = {"cwd": tmp_path, "env": env | {"PYTHONPATH": str(site)}}
    code = (
        "import mpsled_sim.pytest_plugin as plugin; from mpsled_tools.paths import *\n"
        "print(package_dir(), main_py(), boards_dir(), plugin.__file__, sep='\\n')"
    )
    found = [Path(line) for line in run(sys.executable, "-c", code, **outside).splitlines()]
    assert all(path.is_relative_to(site.resolve()) for path in found)
    package, main, boards, _ = found
    assert sorted(p.relative_to(package).as_posix() for p in package.rglob("*.py")) == MODULES
    assert main.read_bytes() == (ROOT / "firmware/main.py").read_bytes()
    assert sorted(path.name for path in boards.iterdir()) == BOARDS
    assert "CRC ok" in run(site / "bin/mpsled", "decode", "550500F6", **outside)
