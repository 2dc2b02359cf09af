"""Inputs that outlast a power cut."""

import builtins
from pathlib import Path

import pytest

from mpsled.control import remember
from mpsled.control.virtual import Virtual

INPUTS = {
    "mode": {"type": "button", "pin": 11, "steps": 5, "remember": True},
    "scene": {"type": "virtual", "remember": True},
}
FILES = [Path("remembered.json"), Path("remembered.json.copy")]


@pytest.fixture
def writes(monkeypatch):
    """The names of the files that are opened for writing. One in `full` is cut short."""

    class Writes(list):
        full = ()

    def opening(path, mode):
        if "w" in mode:
            written.append(path)
            if path in written.full:
                Path(path).write_text('{"val')
                raise OSError(28)
        return builtins.open(path, mode)

    written = Writes()
    monkeypatch.setattr(remember, "open", opening, raising=False)
    return written


def use(lamp, presses=0, ms=4000, inputs=INPUTS):
    """Boot, press, and cut the power. Return the mode at boot."""
    it = lamp(inputs=inputs)
    mode = it.boot().inputs["mode"].value
    for press in range(presses):
        it.sim.at(100 + 200 * press, it.sim.contact(11).tap)
    it.run(ms)
    return mode


def test_a_value_is_written_once_it_has_rested_and_only_if_it_changed(lamp, writes):
    assert (use(lamp), writes) == (0, [])
    assert (use(lamp, 3, ms=3000), writes) == (0, [])
    assert (use(lamp, 3, ms=9000), writes) == (0, [str(file) for file in FILES])
    assert (use(lamp, 5, ms=5000), len(writes)) == (3, 2)  # once round
    assert use(lamp) == 3


def test_a_virtual_input_is_remembered_too(lamp):
    it = lamp(inputs=INPUTS)
    it.boot().inputs["scene"].value = -70_000
    it.run(3500)
    assert lamp(inputs=INPUTS).boot().inputs["scene"].value == -70_000


@pytest.mark.parametrize("file", FILES, ids=str)
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:20],
        lambda data: data.replace(b'"mode": 2', b'"mode": 3'),
        lambda data: b"\xff" * 5000,
        lambda data: b"[" * 100_000,
        lambda data: b'{"values": [1], "crc": 0}',
    ],
)
def test_damage_to_either_file_loses_nothing_and_is_mended(lamp, file, damage):
    use(lamp, 2)
    good = file.read_bytes()
    assert damage(good) != good
    file.write_bytes(damage(good))
    assert use(lamp, ms=200) == 2
    assert [each.read_bytes() for each in FILES] == [good, good]


@pytest.mark.parametrize("file, mode", [(FILES[0], 1), (FILES[1], 3)], ids=str)
def test_a_write_that_fails_leaves_the_other_file_good(lamp, writes, capsys, file, mode):
    use(lamp, 1)
    writes.full = (str(file),)
    use(lamp, 2)
    assert "cannot remember" in capsys.readouterr().out
    assert use(lamp, 1) == mode
    assert use(lamp) == mode


def test_a_value_that_no_longer_fits_is_passed_over_and_kept(lamp):
    use(lamp, 4)
    assert use(lamp, inputs={"mode": INPUTS["mode"] | {"steps": 3}}) == 0
    assert use(lamp) == 4


def test_two_ruined_files_do_not_stop_the_boot(lamp):
    for file in FILES:
        file.write_text("null")
    assert [use(lamp, 1), use(lamp)] == [0, 1]


@pytest.mark.parametrize(
    "given",
    [
        {"type": "button", "pin": 11, "steps": 9},
        {"type": "ramp", "pin": 11},
        {"type": "encoder", "pins": [12, 13]},
        {"type": "virtual"},
    ],
    ids=lambda given: given["type"],
)
def test_start_holds_only_while_nothing_is_remembered(lamp, given):
    inputs = {"x": given | {"start": 7, "remember": True}}
    it = lamp(inputs=inputs)
    assert it.boot().inputs["x"].value == 7
    it.controller.inputs["x"].value = 0
    it.run(3300)
    assert lamp(inputs=inputs).boot().inputs["x"].value == 0


def test_a_file_of_the_first_release_opens(lamp):
    FILES[0].write_text('{"values": {"mode": 3, "scene": -9}, "crc": 1882250827}')
    inputs = lamp(inputs=INPUTS).boot().inputs
    assert (inputs["mode"].value, inputs["scene"].value) == (3, -9)


def test_a_value_that_changes_every_few_seconds_is_saved_once_a_minute(lamp, writes):
    memory, value = remember.Memory({}), Virtual()
    memory.keep("x", value)
    for tick in range(36_000):  # an hour
        value.value = tick // 40
        memory.tick(100, True)
    assert 2 * 60 <= len(writes) <= 2 * 70
    for _ in range(650):
        memory.tick(100, True)
    again = Virtual()
    remember.Memory({"x": again})
    assert again.value == value.value
