"""`mpsled schema`, judged by the jsonschema library and against the package's own checks."""

import copy
import json
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from mpsled import Board
from mpsled_tools import cli
from mpsled_tools.schema import schema

HERE = Path(__file__).parent
FILES = [*HERE.glob("*.json"), *(HERE.parents[1] / "boards").glob("*.json")]
FORMAT_1 = (HERE / "format_1.json").read_text()


@pytest.fixture(scope="module")
def validator():
    return Draft7Validator(schema())


def opens(config):
    try:
        return bool(Board(config))
    except ValueError:
        return False


def places(node):
    """Every object within a file, with each of its keys."""
    for key, value in list(node.items() if isinstance(node, dict) else enumerate(node)):
        if isinstance(node, dict) and key != "comment":
            yield node, key
        if isinstance(value, dict | list):
            yield from places(value)


def test_the_command_prints_a_valid_schema(capsys):
    assert cli.main(["schema"]) == 0
    printed = json.loads(capsys.readouterr().out)
    Draft7Validator.check_schema(printed)
    assert printed["properties"]["fps"]["default"] == 50


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_good_file_passes(validator, path):
    config = json.loads(path.read_text()) | {"$schema": "board.schema.json"}
    validator.validate(config)
    assert opens(config)


def test_the_other_spellings_pass(validator):
    text = FORMAT_1
    for old, new in [
        ('"sda": 4', '"sda": "GP4"'),
        ("24000", '"24k"'),
        ("12000", '"4k7"'),
        ('"0-1"', '"0\u20131"'),
        ("false", '"false"'),
        ('"fps": 40', '"fps": "40"'),
        ('"brightness": 204', '"brightness": null'),
        ("MP3320A", "mp3320a"),
        ("turn_signal", "Turn_Signal"),
    ]:
        assert old in text
        text = text.replace(old, new)
    validator.validate(json.loads(text))
    assert opens(json.loads(text))


@pytest.mark.parametrize(
    "old, new",
    [
        ('"format": 1', '"format": 2'),
        ('"mcu": "rp2040",', ""),
        ('"rp2040"', '"avr"'),
        ('"fps": 40', '"fps": 501'),
        ('"fps"', '"fsp"'),
        ('"sda": 4, ', ""),
        ('"baud": 1000000', '"hz": 1000000'),
        ('"pwm_hz": 330', '"pwm_hz": 300'),
        ('"phase_shift"', '"phase_us"'),
        ('"low": 5', '"tail": 5'),
        ('"level": 51', '"level": 256'),
        ("[0, 300]", "[0]"),
    ],
)
def test_what_the_package_refuses_of_one_key_the_schema_refuses(validator, old, new):
    assert old in FORMAT_1
    config = json.loads(FORMAT_1.replace(old, new))
    assert not validator.is_valid(config) and not opens(config)


def test_the_schema_refuses_no_value_that_the_package_takes(validator):
    """Some of its limits are its own, since only a driver or an effect knows them."""
    whole = json.loads((HERE / "controls.json").read_text())
    for at in range(len(list(places(whole)))):
        for value in (-1, 0, 0.5, 256, 70_000):
            config = copy.deepcopy(whole)
            node, key = list(places(config))[at]
            node[key] = value
            assert not opens(config) or validator.is_valid(config), (key, value)
