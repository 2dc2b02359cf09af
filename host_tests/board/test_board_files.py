"""Board files. Only the tests of start() have a Sim: without one, touching hardware is an error."""

import asyncio
import json
import re
from pathlib import Path

import pytest
from machine import Pin

import mpsled_sim
from mpsled import Board, Controller

FORMAT_1 = Path(__file__).with_name("format_1.json")
TEXT = FORMAT_1.read_text()
SHIPPED = sorted((Path(__file__).parents[2] / "boards").glob("*.json"))


def changed(path, value):
    """The format 1 file, with a value at a path such as "chips[0].en"."""
    config = node = json.loads(TEXT)
    *parents, last = [int(key) if key.isdigit() else key for key in re.findall(r"\w+", path)]
    for key in parents:
        node = node[key]
    node[last] = value
    return config


def paths(node, path=""):
    if isinstance(node, dict):
        for key, value in node.items():
            if key != "comment":
                yield f"{path}.{key}".lstrip("."), value
                yield from paths(value, f"{path}.{key}")
    elif isinstance(node, list) and isinstance(node[0], dict):
        for i, item in enumerate(node):
            yield from paths(item, f"{path}[{i}]")


def test_the_shipped_boards_load_without_hardware_and_use_every_chip():
    with pytest.raises(RuntimeError):
        Pin(0)
    boards = [Board(str(path)) for path in SHIPPED]
    assert len({type(chip) for board in boards for chip in board.chips}) == 5
    assert 256 in [len(board.panel) for board in boards]


def test_a_format_1_file_still_means_the_same(sim):
    first = sim.i2c(0).attach(mpsled_sim.MPQ3326BModel(0x30, r_iset=24_000), en=6)
    sim.i2c(0).attach(mpsled_sim.MP3324Model(0x31))
    sim.i2c(0).attach(mpsled_sim.MPQ3324Model(0x32))
    sim.i2c(("soft", 11)).attach(mpsled_sim.MP3320AModel(0x60))
    tail = [sim.uart(0).attach(mpsled_sim.MPQ7225Model(i, 12_000), en=7) for i in (0, 1)]
    board, events = Board(str(FORMAT_1)), []
    controller = Controller(board, events.append)
    with pytest.raises(asyncio.TimeoutError):
        asyncio.run(asyncio.wait_for_ms(controller.main(), 500))
    assert (board.name, len(board.panel), board.panel.budget_ma) == ("Format 1", 68, 2500.5)
    assert not events and controller.crash is None and board.player.frames in (20, 21)
    assert first.lights() == pytest.approx([8 * 200 / 255, 40, 0] * 5 + [0], abs=0.02)
    assert tail[0].lights() + tail[1].lights() == pytest.approx([8] * 32, abs=0.02)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("format", None, "format: is missing"),
        ("format", 2, "format: 2 needs a newer mpsled"),
        ("colour", 1, "colour: unknown key; use .*'curve'"),
        ("mcu", "avr", "mcu: .*'esp32'.*not 'avr'"),
        ("buses", {}, "buses: needs at least one bus"),
        ("buses.main.hz", 3_000_000, "buses.main.hz: 3000000 is too fast for MPQ3326B@0x30"),
        ("buses.slow.hz", 400_001, "buses.slow.hz: .*MP3320A@0x60.*at most 400000"),
        ("buses.main.sda", 2, "buses.main.sda: pin 2 cannot be sda of i2c 0"),
        ("buses.can.rx", 5, "buses.can.rx: pin 5 cannot be rx of uartcan 0"),
        ("buses.slow.scl", 10, "buses.slow.scl: pin 10 is already taken by buses.slow.sda"),
        ("buses.can.baud", 9600, "buses.can: baud .*150000 to 2000000"),
        ("buses.main.id", False, "buses.main.id: .*not false"),
        ("chips", [], "chips: needs at least one chip"),
        ("chips[0].chip", "MPQ3326", r"chips\[0\].chip: .*'MPQ3326B'.*not 'MPQ3326'"),
        ("chips[1].address", "0x30", r"chips\[1\].address: MPQ3326B@0x30 has that address"),
        ("chips[1].address", 30, r"chips\[1\]: address must be from 0x30 to 0x39"),
        ("chips[1].address", [], r"chips\[1\].address: is an empty list"),
        ("chips[1].bus", "can", r"chips\[1\].bus: the MP3324 cannot be on can"),
        ("chips[1].bus", None, r"chips\[1\].bus: is missing"),
        ("chips[1].phase_us", 5, r"chips\[1\].phase_us: unknown key"),
        ("chips[0].r_iset", 10_000, r"chips\[0\]: r_iset .*at most 80 mA"),
        ("chips[3].current_ma", 52, r"chips\[3\]: current_ma .* to 51, not 52"),
        ("chips[0].pwm_hz", 300, r"chips\[0\]: pwm_hz must be one of 220, 250, 280, 330"),
        ("chips[0].en", 30, r"chips\[0\].en: .*0 to 29, not 30"),
        ("chips[1].r_iset", None, "budget_ma: the current of MP3324@0x31 is unknown"),
        ("zones.bar.channels", "60-68", "zones.bar: .*channels.*0 to 67, not 68"),
        ("effects[0].effect", "lava", r"effects\[0\].effect: .*'breathe'.*not 'lava'"),
        ("effects[0].zone", "roof", r"effects\[0\].zone: .*'bar'.*not 'roof'"),
        ("effects[0].color", "#ffffffff", r"effects\[0\].zone: .*no white channel"),
        ("effects[8].zone", "bar", r"effects\[8\].zone: zone bar has no colours"),
        ("effects[1].low", 251, r"effects\[1\]: low .*0 to 250"),
        ("effects[9].frames", [[256, 10]], r"effects\[9\]: .*frames.*not 256"),
        ("effects[9].frames", [[1, -1]], r"effects\[9\]: .*frames.*not -1"),
        ("monitor.pin", 6, r"monitor.pin: pin 6 is already taken by chips\[0\].en"),
        ("chips[4].fs_mask_led", True, "monitor.pin: .*fs_mask_led = false on MPQ7225@0"),
        ("watchdog_ms", 9000, "watchdog_ms: .*500 to 8388"),
    ],
)
def test_a_wrong_file_is_told_the_key_and_the_fault(path, value, message):
    with pytest.raises(ValueError, match="^" + message):
        Board(changed(path, value))


@pytest.mark.parametrize(
    ("mcu", "pin"),
    [("esp32", 6), ("esp32", 34), ("esp32s3", 23), ("esp32s3", 26), ("esp32s3", 30)]
    + [("esp32c3", 15), ("esp32c3", 18), ("esp32c3", 19)],
)
def test_an_esp32_pin_that_cannot_drive_a_line_is_refused(mcu, pin):
    bus, chip = {"type": "i2c", "sda": pin, "scl": 4}, {"chip": "MP3320A", "address": 96}
    with pytest.raises(ValueError, match=f"^buses.b.sda: .*pin {pin}"):
        Board({"format": 1, "mcu": mcu, "buses": {"b": bus}, "chips": [chip]})


@pytest.mark.parametrize(
    ("mcu", "free"), [("esp32", "1 or 2"), ("esp32s3", "1 or 2"), ("esp32c3", "1")]
)
def test_the_uart_of_an_esp32s_repl_is_refused(mcu, free):
    bus, chip = {"type": "uartcan", "id": 1, "tx": 4, "rx": 5}, {"chip": "MPQ7225", "address": 0}
    config = {"format": 1, "mcu": mcu, "buses": {"b": bus}, "chips": [chip]}
    assert len(Board(config).panel) == 16
    bus["id"] = 0
    with pytest.raises(ValueError, match=f"^buses.b.id: UART 0 carries .* REPL: use {free}$"):
        Board(config)


@pytest.mark.parametrize("section", [key for key in json.loads(TEXT) if key != "comment"])
def test_every_wrong_type_is_a_value_error_that_names_the_key(section):
    wrong = []
    for path, good in paths({section: json.loads(TEXT)[section]}):
        parent, _, key = path.rpartition(".")
        for value in (True, -1e12, float("nan"), "?", [[None]], {"?": [1]}):
            if (value is True and isinstance(good, bool)) or (key, value) == ("name", "?"):
                continue
            try:
                Board(changed(path, value))
                wrong.append((path, value, "accepted"))
            except ValueError as error:
                if not (str(error).startswith(parent) and key in str(error)):
                    wrong.append((path, value, str(error)))
    assert not wrong


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "BOM utf-16-be"]
)
def test_encoding_line_ends_and_case_change_nothing(tmp_path, encoding):
    name = "R\u00fccklicht \U0001f4a1"
    text = TEXT.replace("Format 1", name).replace("\n", "\r\n").replace("400000", "4e5")
    for word in ("MPQ3326B", "MP3320A", "rp2040", "uartcan", "linear", "turn_signal", "0x30"):
        text = text.replace(word, word.swapcase())
    path = tmp_path / "board.json"
    path.write_bytes(("\ufeff" * ("BOM" in encoding) + text).encode(encoding.split()[-1]))
    board = Board(str(path))
    assert board.name == name and board.mcu == "rp2040"
    assert " ".join(map(str, board.chips)) == (
        "MPQ3326B@0x30 MP3324@0x31 MPQ3324@0x32 MP3320A@0x60 MPQ7225@0 MPQ7225@1"
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "board.json cannot be read"),
        (b"", "the file is empty"),
        (b"\0", "the file is empty"),
        (b'{"format": 1', "line 1, column 13: the file ends"),
        (b'{"name": "R\xfcck"}', "save it as UTF-8"),
        (b"[1]", "the file must be one object"),
    ],
)
def test_a_file_that_is_no_board_file(tmp_path, data, message):
    path = tmp_path / "board.json"
    if data is not None:
        path.write_bytes(data)
    with pytest.raises(ValueError, match=message):
        Board(str(path))


def lit_ms(model, since_us):
    """How long a model gave light, up to the last time that it went dark."""
    total, lit = 0, since_us is not None
    for at_us, lights in model.history:
        total += at_us - since_us if lit else 0
        since_us, lit = at_us, any(lights)
    assert not lit
    return total / 1000


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
@pytest.mark.parametrize("en", [None, 6])
def test_start_darkens_a_chip_that_wakes_lit_as_soon_as_it_can(sim, en):
    config = json.loads(TEXT)
    config["chips"] = [
        {"chip": "MP3320A", "bus": "main", "address": "0x60-0x63", "en": en},
        {"chip": "MPQ7225", "bus": "can", "address": "0-1", "en": en},
        {"chip": "MPQ3326B", "bus": "main", "address": "0x30-0x32", "en": en},
    ]
    board = Board({key: config[key] for key in ("format", "mcu", "buses", "chips")})
    dark = [sim.i2c(0).attach(mpsled_sim.MP3320AModel(0x60 + i)) for i in range(4)]
    lit = [sim.uart(0).attach(mpsled_sim.MPQ7225Model(i), en=en) for i in (0, 1)]
    lit += [sim.i2c(0).attach(mpsled_sim.MPQ3326BModel(i), en=en) for i in (0x30, 0x32)]
    for model in dark + lit:
        model.history = []
    began = sim.now_us if en is None else None
    board.start()
    board.start()
    assert not any(model.history for model in dark)
    assert 0 < max(lit_ms(model, began) for model in lit) < (2 if en else 5)
    assert all(model.on for model in dark + lit)
    assert [str(chip) for chip in board.chips if not chip.online] == ["MPQ3326B@0x31"]


def test_start_leaves_an_adopted_chip_lit(sim):
    model = sim.i2c(0).attach(mpsled_sim.MPQ3326BModel(0x30), en=6)
    config = {key: json.loads(TEXT)[key] for key in ("format", "mcu", "buses")}
    config["chips"] = [{"chip": "MPQ3326B", "bus": "main", "address": 48, "en": 6}]
    before = Board(config)
    before.start()
    before.panel.fill(200)
    before.panel.show()
    model.history, config["chips"][0]["adopt"] = [], True
    Board(config).start()
    assert all(model.lights()) and not model.history
