"""Getting onto a board, with real mpremote and the emulated Pico."""

import ast
import json
import re
import shutil
import subprocess
import sys

import pytest
from mpremote.transport import Transport

from mpsled_dev import ROOT, board_tests
from mpsled_dev.pico import Pico, firmware_files
from mpsled_tools import cli, paths
from mpsled_tools.fingerprint import fingerprint

LIST_FILES = """
import os
def sizes(folder):
    found = {}
    for name, kind, _, size in os.ilistdir('/' + folder):
        found.update(sizes(folder + name + '/') if kind == 0x4000 else {folder + name: size})
    return found
print(sizes(''))
"""

# What matters about a controller with a watchdog: after Ctrl-C, only a timer feeds it.
GUARDED = b"""# mpsled controller
import machine, time
watchdog = machine.WDT(timeout=300)
timer = machine.Timer(period=50, callback=lambda timer: watchdog.feed())
while True:
    time.sleep(1)
"""

CASE = "import unittest\nclass Case(unittest.TestCase):\n  def test(self):\n    "


def sizes(files):
    return {name: len(content) for name, content in files.items()}


def files_on(pico):
    pico.wait(150)  # a restart may be on its way
    return ast.literal_eval(pico.run(LIST_FILES))


def starts(pico):
    started = any("mpsled:" in pico.wait(100) for _ in range(40))
    pico.wait(100)  # for its watchdog
    return started


def flash(pico, *words):
    with pico.serve() as port:
        return cli.main(["flash", *words, "--port", port])


@pytest.fixture
def small_package(tmp_path, monkeypatch):
    """A package and a controller that copy quickly, for tests of what flash leaves and removes."""
    (tmp_path / "mpsled").mkdir()
    (tmp_path / "mpsled/__init__.py").write_text(f"TABLE = {bytes(range(256)) * 6!r}")
    (tmp_path / "main.py").write_text("# mpsled controller\nimport mpsled\nprint('started')\n")
    monkeypatch.setattr(paths, "package_dir", lambda: tmp_path / "mpsled")
    monkeypatch.setattr(paths, "main_py", lambda: tmp_path / "main.py")


def test_flash_removes_only_its_own_files_and_keeps_a_watchdog_fed(small_package, capsys):
    theirs = {"notes.txt": b"1", "lib/other.py": b"22", "lib/mpsled/extra.py": b"333"}
    ours = {
        "main.py": GUARDED,
        "lib/mpsled/__init__.py": b"# from mip",
        "lib/mpsled/old.mpy": b"M",
        "lib/mpsled/installed.txt": b"/lib/mpsled/old.mpy\n/lib/other.py\n/lib/mpsled/../other.py",
    }
    with Pico(theirs | ours) as pico:
        pico.wait(200)
        assert flash(pico, "pico_demo") == 0
        found = files_on(pico)
        assert pico.run("import sys\nprint('mpsled' in sys.modules)") == "True\n"  # it restarted
        capsys.readouterr()
        assert flash(pico, "pico_demo") == 0
    assert capsys.readouterr().out.count("unchanged") == 3
    assert sizes(theirs).items() <= found.items()
    new = {"main.py", "board.json", "lib/mpsled/__init__.mpy", "lib/mpsled/installed.txt"}
    assert set(found) == new | set(theirs)


def test_flash_replaces_the_flat_package_and_drops_emptied_folders(small_package, tmp_path):
    (tmp_path / "mpsled/__init__.py").write_text("from .chips.parts.chip import WORD")
    (tmp_path / "mpsled/chips/parts").mkdir(parents=True)
    (tmp_path / "mpsled/chips/parts/chip.py").write_text("WORD = 'new'")
    theirs = ["remembered.json", "lib/mpsled/_mine.py", "lib/mpsled/shared/mine.py"]
    by_mip = ["__init__.py", "_chip.py", "_viper_uart.py", "_zone_spec.py", "chips/parts/chip.py"]
    by_flash = ["_panel.mpy", "gone/deep/a.mpy", "shared/b.mpy"]
    files = {name: b"1/0" for name in theirs + [f"lib/mpsled/{n}" for n in by_mip + by_flash]}
    files["lib/mpsled/installed.txt"] = "\n".join(f"/lib/mpsled/{n}" for n in by_flash).encode()
    with Pico(files) as pico:
        assert flash(pico, "pico_demo") == 0
        new = [f"lib/mpsled/{n}" for n in ("__init__.mpy", "chips/parts/chip.mpy", "installed.txt")]
        assert set(files_on(pico)) == {*theirs, *new, "main.py", "board.json"}
        code = "import mpsled, os\nprint(mpsled.WORD, 'gone' in os.listdir('/lib/mpsled'))"
        assert pico.run(code) == "new False\n"


def test_the_wifi_password_is_stored_unseen_and_kept(small_package, tmp_path, monkeypatch, capsys):
    config = json.loads(paths.find_board("pico_demo").read_text()) | {"wifi": {"hostname": "lamp"}}
    (tmp_path / "b.json").write_text(json.dumps(config))
    (tmp_path / "mpsled/__init__.py").write_text("")
    monkeypatch.setenv("MPSLED_WIFI_PASSWORD", "hunter2 'ä'")
    with Pico() as pico:
        assert flash(pico, str(tmp_path / "b.json"), "--wifi", "My home") == 0
        pico.wait(150)
        assert flash(pico, str(tmp_path / "b.json")) == 0
        pico.wait(150)
        assert pico.run("print(open('/wifi.txt').read())") == "My home\nhunter2 'ä'\n\n"
    assert not re.search("hunter|Warning", "".join(capsys.readouterr()))


@pytest.mark.parametrize("same", [True, False])
def test_a_frozen_package_is_not_copied_again(small_package, same, monkeypatch, capsys):
    # The official image has none, so a folder stands in for its frozen modules.
    monkeypatch.setattr("mpsled_tools.flash._FROZEN", "/cold")
    frozen = {"cold/mpsled/__init__.py": b""}
    if same:
        frozen["cold/mpsled_frozen.py"] = f"SOURCE = {fingerprint(paths.package_dir())!r}".encode()
    earlier = {"lib/mpsled/old.mpy": b"M", "lib/mpsled/installed.txt": b"/lib/mpsled/old.mpy"}
    with Pico(frozen | earlier) as pico:
        assert flash(pico, "pico_demo") == 0
        assert set(files_on(pico)) == {*frozen, "main.py", "board.json", "lib/mpsled/installed.txt"}
    assert ("Warning: the frozen package is not this one" in capsys.readouterr().out) != same


def test_a_full_board_is_left_untouched(small_package, capsys):
    files = {"hoard": bytes(1_416_000)}  # of 1,408 KiB
    with Pico(files) as pico:
        assert flash(pico, "pico_demo") == 1
        assert files_on(pico) == sizes(files)
    assert "no room for /" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["main.py", "board.json"])
def test_someone_elses_file_is_replaced_only_with_force(small_package, name, capsys):
    with Pico({name: b"[1]"}) as pico:
        assert flash(pico, "pico_demo") == 1
        assert f"has a {name} that mpsled did not install" in capsys.readouterr().err
        assert files_on(pico) == {name: 3}
        assert flash(pico, "pico_demo", "--force") == 0
        assert files_on(pico)[name] > 3


def test_the_wrong_kind_of_board_is_left_untouched(capsys):
    with Pico() as pico:
        assert flash(pico, "esp32_lamp", "--force") == 1
        assert files_on(pico) == {}
    assert "connected board is 'Raspberry Pi Pico with RP2040'" in capsys.readouterr().err


def test_an_interrupted_flash_leaves_no_half_written_module(small_package, monkeypatch):
    write = Transport.fs_writefile

    def write_half(board, path, content, **options):
        write(board, path, content[:1000], **options)
        if len(content) > 1000:
            raise KeyboardInterrupt

    with Pico({"lib/mpsled/__init__.mpy": b"old"}) as pico:
        with monkeypatch.context() as patch:
            patch.setattr(Transport, "fs_writefile", write_half)
            assert flash(pico, "pico_demo") == 130
        assert files_on(pico)["lib/mpsled/__init__.mpy"] == 3
        assert flash(pico, "pico_demo") == 0
        assert "lib/mpsled/partial.tmp" not in files_on(pico)
        assert pico.run("import mpsled\nprint(len(mpsled.TABLE))") == "1536\n"


def test_mip_installs_folders_over_the_flat_package_as_the_manual_says(tmp_path):
    # Copying every module takes the emulator many minutes, so this takes one from each folder.
    listed = json.loads((ROOT / "package.json").read_text())
    listed["urls"] = [pair for pair in listed["urls"] if pair[0].endswith("/__init__.py")]
    (tmp_path / "package.json").write_text(json.dumps(listed))
    shutil.copytree(ROOT / "firmware/lib", tmp_path / "firmware/lib")
    steps = re.search(r"```sh\n(mpremote rm.*?)```", (ROOT / "docs/install.md").read_text(), re.S)
    with Pico({"lib/mpsled/__init__.mpy": b"M", "lib/mpsled/_colour.py": b"1/0"}) as pico:
        for tool, *words in map(str.split, steps[1].splitlines()):
            with pico.serve() as port:
                command = [sys.executable, "-m", tool, "connect", port, *words]
                subprocess.run(command, cwd=tmp_path, check=True, timeout=600)
        assert files_on(pico) == {
            f"lib/{name}": (ROOT / source).stat().st_size for name, source in listed["urls"]
        }
        code = "import mpsled.control.live as live\nprint(live.__file__)"
        assert pico.run(code) == "/lib/mpsled/control/live/__init__.py\n"


def test_the_board_runner_reports_failures_outlasts_a_watchdog_and_tidies_up(
    small_package, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(board_tests, "package_dir", paths.package_dir)
    (tmp_path / "tests").mkdir()
    tests = {
        "test_a": "import mpsled_sim; mpsled_sim.install(); from mpsled import TABLE",
        "test_b": "import sys, time; time.sleep(9); self.assertFalse('test_a' in sys.modules)",
        "test_c": "import sys; sys.modules['left'] = sys; self.assertEqual(1, 2)\n"
        "  def test_more(self):\n    import sys; self.assertFalse('left' in sys.modules)",
    }
    for name, body in tests.items():
        (tmp_path / f"tests/{name}.py").write_text(CASE + body)
    files = {"main.py": GUARDED, "lib/mpsled/__init__.py": b"raise ImportError"}
    with Pico(files) as pico:
        pico.wait(200)
        with pico.serve() as port:
            assert board_tests.run(port, tests=tmp_path / "tests") == 1
        assert files_on(pico) == sizes(files)
    output = capsys.readouterr().out
    assert "test_c: 1 passed, 1 failed" in output
    assert output.endswith("\n3 passed, 1 failed, 0 skipped\n"), output


def test_flash_breaks_into_the_real_controller_completes_it_and_restarts_it():
    config = json.loads(paths.find_board("pico_demo").read_text()) | {"watchdog_ms": 2000}
    whole = firmware_files() | {"main.py": paths.main_py().read_bytes()}
    # Copying every module takes the emulator many minutes, so only one folder is left to copy.
    installed = {name: content for name, content in whole.items() if "/repl/" not in name}
    with Pico(installed | {"board.json": json.dumps(config).encode()}) as pico:
        assert starts(pico)
        assert flash(pico, "pico_tail_light") == 0
        assert starts(pico)
        found = files_on(pico)
        code = "import mpsled.repl.scan as scan\nprint(scan.__file__)"
        assert pico.run(code) == "/lib/mpsled/repl/scan.mpy\n"
    assert found.pop("lib/mpsled/installed.txt")
    assert found.pop("board.json") == paths.find_board("pico_tail_light").stat().st_size
    assert found == sizes(whole)
