"""`mpsled resistors`, against the datasheets' tables and an outside E-series library."""

import argparse
import re

import eseries
import pytest

import mpsled
import mpsled_sim
from mpsled_tools import cli, resistors


@pytest.fixture
def pins(capsys):
    def pins(chip, current=None, address=None):
        assert resistors.run(argparse.Namespace(chip=chip, current=current, address=address)) == 0
        return dict(re.findall(r"^  (\w+) +(.*)", capsys.readouterr().out, re.MULTILINE))

    return pins


def kohm(wiring):
    return 0 if wiring == "to GND" else float(wiring.split()[0])


@pytest.mark.parametrize(
    "chip, ma, expected",
    [
        ("MPQ7225", 200, 3.01),  # Table 10
        ("MPQ7225", 100, 6.04),
        ("MPQ7225", 50, 12.1),
        ("MPQ3326B", 80, 15),  # the electrical characteristics
        ("MP3324", 50, 20),
        ("MPQ3324", 50, 20),
    ],
)
def test_iset_matches_the_datasheet(pins, chip, ma, expected):
    assert kohm(pins(chip, ma)["ISET"]) == expected


@pytest.mark.parametrize(
    "chip, factor, limit", [("MPQ3326B", 1200, 80), ("MP3324", 1000, 100), ("MPQ7225", 600, 200)]
)
def test_iset_is_a_close_standard_value_within_the_limit(pins, chip, factor, limit):
    for ma in range(8, limit + 1):
        value = kohm(pins(chip, ma)["ISET"])
        assert value == pytest.approx(eseries.find_nearest(eseries.E96, value))
        assert factor / value == pytest.approx(ma, rel=0.016)
        assert factor / value <= limit


@pytest.mark.parametrize("name", ["MPQ3326B", "MP3324", "MPQ3324", "MPQ7225"])
def test_the_driver_takes_what_is_advised_and_gives_that_current(sim, capsys, name):
    from machine import I2C, UART

    uart = name == "MPQ7225"
    bus = mpsled.UartCan(UART(0), 500_000) if uart else I2C(0)
    currents = (8, 8.5, 199, 200) if uart else (1, 2.5, 4.99, 5, 5.01, 5.1, 79.9, 80)
    for address, ma in enumerate(currents, 0 if uart else 0x30):
        assert cli.main(["resistors", name, "--current", str(ma)]) == 0
        advice = re.findall(r"(\w+)=([\d.]+)", capsys.readouterr().out)
        options = {key: float(value) for key, value in advice}
        model = getattr(mpsled_sim, name + "Model")(address, r_iset=options["r_iset"])
        (sim.uart(0) if uart else sim.i2c(0)).attach(model)
        getattr(mpsled, name)(bus, address, **options)
        assert model.current_ma(0) == pytest.approx(ma, rel=0.02, abs=0.05)


@pytest.mark.parametrize("index", range(10))
def test_the_address_ratio_holds_at_the_ends_of_the_tolerance(pins, index):
    for ma in range(1, 81):
        found = pins("MPQ3326B", ma, 0x30 + index)
        ratio = kohm(found["ADDR"]) / kohm(found["ISET"])
        assert index / 10 - 0.05 < ratio * 0.99 / 1.01 <= ratio * 1.01 / 0.99 < index / 10 + 0.05


def test_mp3320a_resistors_are_inside_the_ranges_of_table_2(pins):
    lows = [0, 1.7, 3.8, 5.8, 7.8, 9.9, 12.6, 15.3, 18.7, 22.8, 27.6, 34.4, 41.2, 49.3, 75.2]
    highs = [0.97, 2.9, 4.8, 6.8, 8.8, 11.4, 14, 17.3, 21.2, 25.8, 32.3, 38.8, 46.7, 71.5, 89.8]
    for index, (low, high) in enumerate(zip(lows, highs, strict=True)):
        value = kohm(pins("MP3320A", address=0x60 + index)["ADR"])
        assert low <= value * 0.99 and value * 1.01 <= high
    assert pins("MP3320A", 20, 0x6F)["ADR"] == "open"


def test_mpq7225_straps_follow_table_2(pins):
    wiring = {"V": "to VCC", "R": "34.8 kohm to GND", "G": "to GND"}
    table = "VV0 VR0 VG0 RV0 RR0 RG0 GV0 GR0 GG0 VR1 VG1 RV1 RR1 RG1 GV1 GR1".split()
    for address, (addr2, addr1, page) in enumerate(table):
        found = pins("MPQ7225", address=address)
        assert (found["ADDR2"], found["ADDR1"]) == (wiring[addr2], wiring[addr1])
        assert found["SADDR_PAGE"][0] == page


@pytest.mark.parametrize(
    "line, message",
    [
        ("mpq3326b --current 81", "1 to 80 mA"),
        ("MPQ7225 --current 5", "8 to 200 mA"),
        ("MP3320A --current nan", "0.2 to 51 mA"),
        ("MP3324 --current 20 --address 0x3A", "0x30 to 0x39, not 0x3A"),
        ("MPQ7225 --address 16", "0 to 15, not 16"),
        ("MP3324 --address 0x31", "give --current too"),
        ("MPQ7225", "give --current, --address or both"),
    ],
)
def test_what_a_chip_cannot_do_is_refused(line, message, capsys):
    assert cli.main(["resistors", *line.split()]) == 1
    out, err = capsys.readouterr()
    assert not out and message in err
