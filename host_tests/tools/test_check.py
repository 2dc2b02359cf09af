"""`mpsled check`: what a board can do, and files as editors save them."""

import io
import json
import sys
from pathlib import Path

import pytest

from mpsled_tools import cli, paths

DEMO = paths.find_board("pico_demo").read_text().replace("Pico demo", "Démo 💡")
I2C = {"type": "i2c", "sda": 4, "scl": 5}
CAN = {"type": "uartcan", "id": 0, "tx": 0, "rx": 1}
CHIP = {"chip": "MPQ3326B", "address": 48}


@pytest.fixture
def check(tmp_path, capsys):
    def run(data, status=0):
        (tmp_path / "b.json").write_bytes(data if isinstance(data, bytes) else data.encode())
        assert cli.main(["check", str(tmp_path / "b.json")]) == status
        out, err = capsys.readouterr()
        assert len(err.splitlines()) == status
        return err or out

    return run


def board(bus, *chips, **more):
    return json.dumps({"format": 1, "mcu": "rp2040", "buses": {"b": bus}, "chips": chips, **more})


def test_it_says_what_the_board_has(check):
    out = check(DEMO)
    for fact in ("Démo 💡", "MPQ3326B at 0x30, 0x31", "channels      76", "status: 1 RGBW pixel"):
        assert fact in out
    assert f"{32 * 50 + 8 * 50 + 32 * 600 / 12.1 + 4 * 20:.0f} mA" in out
    assert "4.65 ms of wire time alone" in out and "MCU takes longer" in out  # both buses
    assert "note" not in out


@pytest.mark.parametrize(
    "bus, chip, ms",
    [
        (I2C | {"hz": 1_000_000}, {"chip": "MPQ3326B", "address": "0x30-0x39"}, "4.41"),
        (CAN, {"chip": "MPQ7225", "address": "0-15"}, "4.48"),
        (I2C | {"hz": 100_000}, {"chip": "MP3320A", "address": "0x60"}, "0.90"),
        (I2C | {"hz": 100_000}, {"chip": "MP3324", "address": "0x30", "burst": False}, "8.64"),
        (CAN | {"burst": False}, {"chip": "MPQ7225", "address": 0}, "0.64"),
    ],
)
def test_wire_time(check, bus, chip, ms):
    assert f"{ms} ms of wire time" in check(board(bus, chip))


def test_a_name_that_the_terminal_cannot_show_is_escaped(check, monkeypatch):
    out = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", out)
    check(DEMO)
    assert out.buffer.getvalue().startswith(rb"D\xe9mo")


def test_notes(check):
    out = check(board(CAN, {"chip": "MPQ7225", "address": "0-9"}, fps=400))
    assert "at best 357 a second" in out and "fps is 400" in out and "SADDR_PAGE = 1" in out
    assert "note" not in check(board(CAN, {"chip": "MPQ7225", "address": "0-8"}))


@pytest.mark.parametrize(
    "mcu, pin, job",
    [
        ("rp2040", 25, "the radio on a Pico W"),
        ("rp2350", 29, "the radio on a Pico 2 W"),
        ("esp32", 1, "the REPL"),
        ("esp32s3", 44, "the REPL"),
        ("esp32s3", 19, "USB"),
        ("esp32c3", 21, "the REPL"),
    ],
)
def test_a_pin_with_another_job_is_noted_wherever_it_is_used(check, mcu, pin, job):
    chip, note = {"chip": "MPQ3326B", "address": 48}, f"pin {pin} carries {job}"
    assert "note" not in check(board(I2C, chip, mcu=mcu))
    assert note in check(board(I2C, chip | {"en": pin}, mcu=mcu))
    assert note in check(board(I2C, chip, mcu=mcu, monitor={"pin": pin}))
    assert note in check(board(I2C | {"id": "soft", "scl": pin}, chip, mcu=mcu))


def test_current_and_budget(check):
    known = {"chip": "MPQ3326B", "address": "0x30", "r_iset": 24000, "disabled": [0]}
    unknown = {"chip": "MP3324", "address": "0x31"}
    out = check(board(I2C, known, unknown))
    assert "at least 750 mA" in out and "MP3324@0x31 is unknown" in out
    assert "peak current  unknown" in check(board(I2C, unknown))
    assert "500 mA: brighter frames are scaled down" in check(board(I2C, known, budget_ma=500))
    assert "800 mA: never reached" in check(board(I2C, known, budget_ma=800))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_editor_gives_the_same_result_and_the_same_lines(check, encoding, mark, newline):
    def saved(text):
        return (mark + text.replace("\n", newline)).encode(encoding)

    assert check(saved(DEMO)) == check(DEMO)
    assert "line 4, column 10" in check(saved(DEMO.replace('"rp2040"', "rp2040")), 1)


@pytest.mark.parametrize(
    "data, words",
    [
        ("", "line 1, column 1: the file is empty"),
        ("[]", "one object"),
        (DEMO.replace('"curve"', '"mcu"'), 'line 15, column 3: "mcu" repeats the key of line 4'),
        (DEMO.replace('"en": 6', '"en": 6, "en": 9'), '"en" repeats the key of line 10'),
        (DEMO.replace("400000", "NaN"), "line 6, column 63: NaN is not a number"),
        (
            DEMO.replace('"slew_us"', '"slew"'),
            "chips[0].slew: unknown key; did you mean 'slew_us'? (line 10)",
        ),
        (DEMO.replace("💡", "").encode("cp1252"), "line 3, column 11: the file is neither UTF-8"),
    ],
    ids=range(7),
)
def test_a_fault_is_one_line_with_its_place(check, data, words):
    assert words in check(data, 1)


def test_it_lists_colours_inputs_and_streams(check):
    out = check((Path(__file__).parents[1] / "board/controls.json").read_text())
    for fact in (
        "16, with deep dimming",
        "desk: 1 WC pixel, 2200 to 5000 K",
        "ring: 4 RGB pixels, gamma curve",
        "tail: 2 channels, reserved",
        "brake: switch on pin 10, active high, no pull",
        "mode: button on pin 11, active low, pulled up, 3 steps, remembered",
        "knob: knob on pin 26, the dimmer",
        "hostname lamp",
        "sacn universe 1, slots 1-12 to ring, 8 bits",
        "ddp, bytes 4-19 to the whole panel",
        "dmx pin 9, slots 17-32",
    ):
        assert fact in out
    assert "note" not in out and out.count("warning") == out.count("kB of heap, and")


def test_notes_on_inputs(check):
    def notes(mcu, source, **more):
        return check(board(I2C, CHIP, mcu=mcu, inputs={"x": source}, **more))

    knob, switch = {"type": "knob", "pin": 25}, {"type": "switch", "pin": 2, "active": "high"}
    assert "no effect and no dimmer uses the input x" in notes("esp32", knob)
    assert "note" not in notes("esp32", knob, dimmer="x")
    assert "second ADC" in notes("esp32", knob, dimmer="x", live=[{"protocol": "ddp"}])
    assert "E9" in notes("rp2350", switch) and "E9" not in notes("rp2040", switch)


@pytest.mark.parametrize(
    "mcu, count, warned",
    [
        ("rp2040", 1000, False),
        ("rp2040", 3000, True),
        ("rp2350", 3000, False),
        ("rp2350", 20_000, True),
    ],
)
def test_a_file_that_the_heap_cannot_hold_is_warned_of(check, mcu, count, warned):
    effects = [{"effect": "keyframes", "frames": [[i % 256, 20] for i in range(count)]}]
    assert ("kB of heap, and" in check(board(I2C, CHIP, mcu=mcu, effects=effects))) == warned


def test_a_harmless_slip_of_brackets_is_warned_of(check):
    assert "line 12, column 55: this } closes the [" in check(DEMO.replace("[0, 1]", "[0, 1}"))
