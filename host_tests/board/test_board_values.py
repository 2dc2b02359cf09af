"""Values as people write them, and the wording of a fault."""

import json
from pathlib import Path

import pytest

import mpsled_sim
from mpsled import Board

TEXT = Path(__file__).with_name("format_1.json").read_text()


def fields(value):
    """A description, with its effects, as values that compare."""
    if isinstance(value, list):
        return [fields(item) for item in value]
    if hasattr(value, "__dict__") and not isinstance(value, type):
        return {name: fields(item) for name, item in vars(value).items()}
    return repr(value)


@pytest.fixture
def open_with(tmp_path):
    def run(old="", new=""):
        assert old in TEXT
        (tmp_path / "b.json").write_text(TEXT.replace(old, new, 1), encoding="utf-8")
        return Board(str(tmp_path / "b.json"))

    return run


@pytest.mark.parametrize(
    "old, new",
    [
        ('"sda": 4', '"sda": "GP4"'),
        ('"en": 6', '"en": " gpio6"'),
        ("[8, 9]", '["8", "GPIO 9"]'),
        ("24000", '"24k"'),
        ("24000", '"2.4e4"'),
        ("12000", '"12K0"'),
        ("400000", '"0.4M"'),
        ("1000000", '"1M"'),
        ("1953", '"1k953"'),
        ('"0x30"', "0x30"),
        ('"0-1"', '"0\u20131"'),
        ('"31-18"', '"31 \u2014 18"'),
        ('"format": 1', '"$schema": "board.schema.json", "format": "1"'),
        ("2500.5", '"2500.5"'),
        ('"echo": true', '"echo": "True"'),
        ('"latch": false', '"latch": "false"'),
        ('"adopt": true', '"adopt": True'),
        ('"repeat": false', '"repeat": "FALSE"'),
        ("[20, 15, 15, 10]", '["20", 15.0, "15", 1e1]'),
        ("[[255, 100]", '[["255", "100"]'),
        ("-180", '"-180"'),
    ],
)
def test_another_spelling_means_the_same(open_with, old, new):
    found, expected = open_with(old, new).description, open_with().description
    for description in (found, expected):  # whose channels stand as they were written
        description.zones = None
    assert fields(found) == fields(expected)


@pytest.mark.parametrize("text, ohms", [("4k7", 4700), ("24.9k", 24_900), ("12k1", 12_100)])
def test_a_resistor_may_be_written_as_on_a_schematic(open_with, text, ohms):
    assert open_with("12000", f'"{text}"').chips[-1].r_iset == ohms


def test_a_dash_in_a_range_gives_the_same_channels(open_with):
    panel = open_with('"31-18"', '"31\u201318"').panel
    panel.zones["bar"][2] = 9
    assert len(panel.zones["bar"]) == 16 and panel[31] == 9


def test_the_uarts_registers_may_be_left_alone(open_with):
    for more, expected in (("", True), (', "registers": "false"', False)):
        can = open_with('"gap_us": 2000', '"gap_us": 2000' + more).description.buses[0]
        assert can.options["registers"] is expected
    with pytest.raises(ValueError, match="^buses.can: registers must be one of false, true"):
        open_with('"gap_us": 2000', '"registers": "no"')


def test_a_name_stays_a_text_whatever_it_looks_like():
    config = json.loads(TEXT.replace('"tail"', '"1"', 1).replace("Format 1", "true"))
    config["effects"] = [{"effect": "solid", "zone": "1"}]
    description = Board(config).description
    assert (description.name, description.cues[0].zone) == ("true", "1")


@pytest.mark.parametrize(
    "old, new, message",
    [
        ('"fps"', '"fsp"', r"fsp: unknown key; did you mean 'fps'\? \(line 37\)$"),
        ('"mcu"', '"MCU"', r"MCU: unknown key; did you mean 'mcu'\? \(line 5\)$"),
        ('"budget_ma"', '"budget"', "budget: unknown key; did you mean 'budget_ma'"),
        ('"color"', '"colour"', r"effects\[0\].colour: .* mean 'color'\? \(line 39\)$"),
        ('"type"', '"typ"', "buses.main.typ: unknown key; did you mean 'type'"),
        ('"address": 49, ', "", r"chips\[1\].address: is missing \(line 16\)$"),
        (
            '"latch": false',
            '"latch": "on"',
            r"chips\[0\]: latch .* false, true, not 'on' \(line 15",
        ),
        ('"fps": 40', '"fps": true', "fps: .*, not true"),
        ('"fps": 40', '"fps": [null, "None"]', r"fps: .*, not \[null, 'None'\]"),
        ('"low": 5', '"low": 251', r"effects\[1\]: low .* \(line 41\)$"),
        ('"36-67"', '"36-68"', r"zones.tail: .* \(line 35\)$"),
        ("2500.5", '"2,500"', "budget_ma: .*not '2,500'"),
        ("2500.5", '"2.500"', "budget_ma: .*not '2.500'"),
        ("2500.5", '"2k"', "budget_ma: .*not '2k'"),
        ('"after_ms": 0', '"after_ms": "1M"', r"effects\[0\].after_ms: .*not '1M'"),
        ("24000", '"24m"', r"chips\[0\]: r_iset .*not '24m'"),
        ("24000", '"2k4k"', r"chips\[0\]: r_iset .*not '2k4k'"),
        ('"sda": 4', '"sda": "D4"', "buses.main.sda: .*not 'D4'"),
        ("2000}\n  },", "2000},", "line 6, column 12: a closing brace is missing"),
        ("[[255, 100]", "[" + "[1, 1], " * 5000 + "[1]", r"effects\[9\]: frames .{,450}$"),
    ],
    ids=range(20),
)
def test_a_fault_has_its_key_cause_and_line(open_with, old, new, message):
    with pytest.raises(ValueError, match="^" + message):
        open_with(old, new)


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "b.json", "wb") as file:
        file.truncate(50_000_000)
    with pytest.raises(ValueError, match="at most 4 MB"):
        Board(str(tmp_path / "b.json"))


def test_the_values_that_a_program_gives_are_left_as_they_were():
    config = json.loads(TEXT)
    Board(config)
    assert config == json.loads(TEXT)


def test_the_keys_of_colour_and_dimming_reach_the_light(sim):
    model = sim.i2c(0).attach(mpsled_sim.MPQ3326BModel(0x30, r_iset=24_000))
    text = Path(__file__).with_name("controls.json").read_text()
    board = Board(json.loads(text.replace("[2200, 5000]", '["2200K", "5000"]')))
    board.start()
    zones = board.panel.zones
    assert tuple(zones["desk"].kelvin) == (2200, 5000)
    assert zones["tail"].reserve and not zones["ring"].reserve
    zones["ring"].fill((128, 0, 0))
    zones["tail"].fill(1)
    board.panel.show()
    assert model.lights()[1] == pytest.approx(50 * (128 / 255) ** 2.2, rel=0.01)
    assert 0 < model.lights()[14] and model.duty(14) > 4  # deep: a lower current for a longer time


@pytest.mark.parametrize(
    "old, new, message",
    [
        ('"deep": true', '"deep": 1', "deep: must be one of false, true"),
        ('"gamma"', '"gama"', "zones.ring: curve .*'gamma'"),
        ("[2200, 5000]", "[5000, 2200]", "zones.desk: .*kelvin"),
        ('"WC"', '"CC"', "zones.desk: order"),
        ('"budget_ma": 500', '"budget_ma": 50', "zones.tail: .*budget"),
        ('"orange"', '"oragne"', r"effects\[1\]: .*frames.*'oragne'"),
        (
            '"zone": "ring", "frames"',
            '"zone": "tail", "frames"',
            r"effects\[1\].zone: .*no colours",
        ),
    ],
)
def test_a_fault_of_colour_or_dimming_is_named(old, new, message):
    text = Path(__file__).with_name("controls.json").read_text()
    with pytest.raises(ValueError, match="^" + message):
        Board(json.loads(text.replace(old, new)))
