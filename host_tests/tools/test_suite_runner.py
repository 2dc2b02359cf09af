"""The runner of firmware/tests fails when it should, whichever unittest it is given."""

import os
import shutil
from pathlib import Path

import pytest

from mpsled_dev import board_tests, suite, unix_tests
from mpsled_tools.mpy import Target

pytestmark = pytest.mark.skipif(not unix_tests.MICROPYTHON, reason=unix_tests.MISSING)

CASE = "import unittest\nclass Case(unittest.TestCase):\n"
GOOD = CASE + "  def test(self): self.assertEqual(1, 1)"
SKIPPED = CASE + "  def test(self): raise unittest.SkipTest('no')"


@pytest.fixture(params=["2018", "current"])
def run(request, tmp_path, capsys):
    if request.param == "2018":
        unittest = suite.unittest_file()
    elif current := os.environ.get("CURRENT_UNITTEST"):
        unittest = Path(shutil.copy(current, tmp_path / "unittest.py"))
    else:
        pytest.skip("pip cannot fetch today's unittest: set CURRENT_UNITTEST to its file")

    def run(*sources):
        for index, source in enumerate(sources):
            (tmp_path / f"test_{index}.py").write_text(source)
        return unix_tests.run(tests=tmp_path, unittest=unittest), capsys.readouterr().out

    return run


def test_passes_and_skips_are_counted(run):
    status, output = run(GOOD, SKIPPED, GOOD)
    assert (status, output.splitlines()[-1]) == (0, "2 passed, 0 failed, 1 skipped")


@pytest.mark.parametrize(
    "source, shown",
    [
        (CASE + "  def test(self): self.assertEqual(1, 2)", "AssertionError"),
        (CASE + "  def test(self): 1 // 0", "ZeroDivisionError"),
        (GOOD + "\n  def setUp(self): [][0]", "IndexError"),
        (CASE + "  def test(self): raise SystemExit(0)", "test_0: 0 passed"),
        ("import missing", "ImportError"),
        (CASE + "  pass", "test_0 has no tests"),
    ],
)
def test_one_bad_module_fails_the_run(run, source, shown):
    status, output = run(source, GOOD)
    assert (status, output.splitlines()[-1]) == (1, "1 passed, 1 failed, 0 skipped")
    assert shown in output


@pytest.mark.parametrize("sources", [(), (SKIPPED,)])
def test_a_run_in_which_nothing_passed_fails(run, sources):
    assert run(*sources)[0] == 1


def test_one_test_of_a_module_can_be_run_alone(tmp_path):
    other = "class Other(unittest.TestCase):\n  def test_b(self): 1/0\n  def test_a(self): pass"
    (tmp_path / "test_0.py").write_text(f"{SKIPPED}\n{other}")
    path = [suite.unittest_file().parent, suite.TESTS, tmp_path]
    said = [
        unix_tests.micropython("-c", f"import run; run.run('test_0', {n})", path=path).stdout
        for n in range(3)
    ]
    assert [text.split("counted ")[1] for text in said] == ["0 0 1\n", "1 0 0\n", "0 1 0\n"]
    assert ["has more" in text for text in said] == [True, True, False]


def test_all_that_a_board_is_given_compiles(tmp_path):
    board_tests._stage(tmp_path, Target("rv32imc"), suite.TESTS, suite.unittest_file())
    assert (tmp_path / "mpsled_sim/sim.mpy").exists() and not list(tmp_path.rglob("*.py"))
