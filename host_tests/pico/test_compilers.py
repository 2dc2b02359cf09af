"""What each release of mpy-cross, and the board's own compiler, make of the package."""

import re
from binascii import crc32

from mpsled_dev.kernels import cases
from mpsled_dev.kernels.compilers import RELEASES, builds
from mpsled_dev.pico import Pico, PicoError, firmware_files
from mpsled_tools.mpy import compile_file

# Native code cannot be interrupted, so the watchdog ends a hang. The kernel's name is out by then.
RUNNER = """
import machine, sys, time
from binascii import crc32
from kernel_rig import Call
def run(module, cases):
    kernels = __import__(module, None, None, ('_',))
    del sys.modules[module]
    delattr(sys.modules[module.rpartition('.')[0]], module.rpartition('.')[2])
    for kernel, file, name in cases:
        print(kernel, end=' ')
        time.sleep_ms(2)
        machine.WDT(timeout=400)
        call = Call()
        call.run(getattr(__import__(file), name), kernels, kernel)
        machine.WDT(timeout=8000)
        print(crc32(' '.join(call.seen).encode()))
"""


def mistakes(sources):
    """A line for each kernel that does not do on the Pico what its source does in Python."""
    files, runs = firmware_files(), []
    for path in cases.CASES.glob("*.py"):
        if not path.name.startswith("test_"):
            files[path.stem + ".mpy"] = compile_file(path, None)
    for source in sources:
        forms = {
            f"mpy-cross {', '.join(makers)}": (".mpy", content)
            for content, makers in builds(source, "armv6m", RELEASES).items()
        }
        forms["the board's compiler"] = ".py", source.read_bytes()
        for number, (maker, (suffix, content)) in enumerate(forms.items()):
            module = f"{cases.module_name(source)}_{number}"
            files["lib/" + module.replace(".", "/") + suffix] = content
            runs.append((source, maker, module))

    with Pico(files) as pico:
        pico.run(RUNNER + "".join(f"import {file}\n" for file in dict(cases.written())))
        for source, maker, module in runs:
            chosen = [c for c in cases.cases_of(source) if not cases.as_python(c).registers]
            try:
                said = pico.run(f"run({module!r}, {[(c.kernel, c.file, c.name) for c in chosen]})")
            except PicoError as error:
                done = len(re.findall(r"^\w+ \d+$", str(error), re.MULTILINE))
                cause = "it hangs" if "was reset" in str(error) else str(error)
                yield f"{chosen[done] if chosen else module} from {maker}: {cause}"
                return
            for case, line in zip(chosen, said.splitlines(), strict=True):
                if int(line.split()[1]) != crc32(" ".join(cases.as_python(case).seen).encode()):
                    yield f"{case} from {maker}: it leaves other values than in Python"


def test_every_kernel_does_what_its_source_does_in_python():
    wrong = list(mistakes(cases.sources()))
    assert not wrong, "\n".join(wrong)


def test_a_miscompiled_kernel_is_named(tmp_path, monkeypatch):
    (tmp_path / "cases_sample.py").write_text(
        "from array import array\n"
        "def wrong(call): call(1, array('H', [3, 5]))\n"
        "def endless(call): call(1, array('H', [3, 5]))\n"
    )
    (tmp_path / "kernel_rig.py").write_bytes((cases.CASES / "kernel_rig.py").read_bytes())
    (tmp_path / "mpsled").mkdir()
    head = "@micropython.viper\ndef {}(i: int, words: ptr16) -> int:\n "
    bodies = {
        "wrong": "return words[i] + i",
        "endless": "first = words[i]\n while i != 1: pass\n return first",
    }
    for name, body in bodies.items():
        (tmp_path / f"mpsled/kernels_{name}.py").write_text(head.format(name) + body)
    monkeypatch.setattr(cases, "CASES", tmp_path)
    monkeypatch.setattr(cases, "written", lambda: [("cases_sample", name) for name in bodies])
    assert list(mistakes([tmp_path / f"mpsled/kernels_{name}.py" for name in bodies])) == [
        "mpsled/kernels_wrong.py: wrong() from mpy-cross 1.26, 1.27: "
        "it leaves other values than in Python",
        "mpsled/kernels_endless.py: endless() from mpy-cross 1.26, 1.27: it hangs",
    ]
