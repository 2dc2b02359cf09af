"""Every kernel, as every mpy-cross compiles it for every MCU, on an emulated processor."""

import ast
import re
from array import array

import pytest

from mpsled_dev.kernels import cases
from mpsled_dev.kernels.compilers import RELEASES, builds
from mpsled_tools import UserError
from mpsled_tools.mpy import KNOWN_RIGHT, release
from mpsled_tools.mpy_file import MpyFile

each_module = pytest.mark.parametrize("source", cases.sources(), ids=cases.module_name)


@each_module
def test_the_cases_reach_most_lines_of_every_kernel(source):
    reached = cases.lines_run(cases.cases_of(source))
    for kernel in cases.kernels_of(source):
        statements = [node for node in ast.walk(kernel) if isinstance(node, ast.stmt)]
        lines = {node.lineno for node in statements[1 + bool(ast.get_docstring(kernel)) :]}
        assert len(lines & reached) >= 0.75 * len(lines), (
            f"{kernel.name}() needs a case that runs lines {sorted(lines - reached)}: "
            "see host_tests/kernels/kernel_rig.py"
        )


def test_every_case_has_its_kernel():
    used = {(case.file, case.name) for path in cases.sources() for case in cases.cases_of(path)}
    assert set(cases.written()) - used == set()


def test_the_compilers_that_flash_trusts_are_those_that_are_run():
    assert {name for names in KNOWN_RIGHT.values() for name in names} == set(RELEASES)
    assert all(release() in names for names in KNOWN_RIGHT.values())


@each_module
def test_each_compiler_gives_what_the_source_does_in_python(source):
    wrong = [line for pair in KNOWN_RIGHT.items() for line in cases.mistakes(source, *pair)]
    assert not wrong, "\n".join(wrong)


@each_module
def test_no_kernel_outgrows_a_conditional_jump_on_an_rp2350(source):
    """Up to 1.26, one of 4 kB or more lands elsewhere (MicroPython's bd413d3d85)."""
    for content in builds(source, "armv7m", ["1.23", "1.26"]):
        assert max(map(len, MpyFile(content).kernels), default=0) < 4096


def sample(call):
    call(1, array("H", [3, 5, 7, 9]))


@pytest.fixture
def module_of(tmp_path, monkeypatch):
    def write(body):
        source = tmp_path / "mpsled/kernels.py"
        source.parent.mkdir()
        head = "@micropython.viper\ndef sample(i: int, words: ptr16) -> int:\n total = 0"
        source.write_text(f"{head}\n {body}\n return total\n")
        return source

    monkeypatch.setattr(cases, "written", lambda: [(__name__, "sample")])
    return write


FAR_JUMP = "if i == 0:" + "\n  total += words[i + 1]" * 220
COUNT_DOWN = "i = 3\n while i:\n  i -= 1\n  total += words[i]"


@pytest.mark.parametrize(
    "body, arch, wrong",
    [
        ("total = words[i + 1]", "armv6m", ""),
        (COUNT_DOWN, "armv6m", "1.26 1.27"),
        (COUNT_DOWN, "rv32imc", "1.26 1.27"),
        (COUNT_DOWN, "xtensawin", ""),
        ("words[2] = i", "xtensawin", "1.25"),
        ("words[2] = i", "armv7m", ""),
        ("total = -i\n total += 2 * i", "xtensawin", "1.23 1.24 1.25 1.26 1.27 1.28"),
        pytest.param(FAR_JUMP, "armv7m", "1.23 1.24 1.25 1.26", id="far jump"),
        ("words[i - 2] = 0", "armv6m", " ".join(RELEASES)),
    ],
)
def test_the_known_miscompiles_are_found_where_they_are(module_of, body, arch, wrong):
    said = " ".join(cases.mistakes(module_of(body), arch, KNOWN_RIGHT[arch]))
    assert " ".join(sorted(re.findall(r"1\.2\d", said))) == wrong
    assert ("sample()" in said) == bool(wrong)


@pytest.mark.parametrize("arch, said", [("armv6m", "too big"), ("xtensawin", "out of range")])
def test_a_jump_too_far_for_an_old_release_is_an_error(module_of, arch, said):
    source = module_of(FAR_JUMP)
    assert builds(source, arch, ["1.26"])
    with pytest.raises(UserError, match=f"1.25 for {arch}.*{said}"):
        builds(source, arch, ["1.25"])


def test_the_compilers_that_flash_refuses_are_wrong():
    source = next(path for path in cases.sources() if cases.cases_of(path))
    for name in ("1.24", "1.25"):
        assert list(cases.mistakes(source, "rv32imc", [name]))
