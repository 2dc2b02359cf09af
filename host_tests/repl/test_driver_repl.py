"""scan() and bring_up()."""

import pytest
from driver_bench import EN, ON_I2C, PARTS, Bench
from machine import Pin

import mpsled
from mpsled import UartCan, bring_up, scan

THE_3324S = ("MP3324", "MPQ3324")
ports = pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)


def check(b, **options):
    return bring_up(getattr(mpsled, b.name), b.port, b.part.address, **options)


@ports
@pytest.mark.parametrize(
    "name, fresh, in_use",
    [
        ("MPQ3326B", ("MPQ3326B",), ("MPQ3326B",)),
        ("MP3324", THE_3324S, ("MPQ3326B", *THE_3324S)),
        ("MPQ3324", THE_3324S, ("MPQ3326B", *THE_3324S)),
        ("MP3320A", ("MP3320A",), ("MP3320A",)),
        ("MPQ7225", ("MPQ7225",), ("MPQ7225",)),
    ],
)
def test_scan_names_what_fits_and_touches_nothing(sim, name, fresh, in_use):
    b = Bench(sim, name)
    (found,) = scan(b.bus)
    assert (found.address, found.parts) == (b.part.address, fresh)
    b.lit()
    b.model.open(0)
    sim.advance(ms=30)
    registers = list(b.model.regs)
    (found,) = scan(b.bus)
    assert found.parts == in_use and list(b.model.regs) == registers
    assert ("cannot tell" in repr(found)) == (len(in_use) > 1)


@pytest.mark.parametrize("name, register", [("MPQ3326B", 0x0A), ("MP3320A", 0x01)])
def test_scan_does_not_name_a_chip_whose_registers_do_not_fit(sim, name, register):
    b = Bench(sim, name)
    b.model.corrupt(register, 0xE0)
    assert "unknown (its registers do not fit" in repr(scan(b.bus))


def test_wrong_arguments(sim):
    b = Bench(sim, "MPQ7225")
    with pytest.raises(ValueError, match="UartCan"):
        scan(b.port)
    with pytest.raises(ValueError, match="class"):
        bring_up("MPQ7225", b.port, 3)


@pytest.mark.parametrize("name", ON_I2C)
@pytest.mark.parametrize(
    "sim, writes, reads",
    [("rp2", True, True), ("rp2", False, True), ("esp32", True, False), ("esp32", "nack", False)],
    indirect=["sim"],
)
def test_bring_up_on_i2c(sim, capsys, name, writes, reads):
    b = Bench(sim, name, write_increment=writes, read_increment=reads)
    needed = check(b)
    said = capsys.readouterr().out
    assert needed == ({} if writes is True and reads else {"burst": False})
    assert ("DIFFERS auto-increment on writes" in said) == (writes is not True)
    assert ("DIFFERS auto-increment on reads" in said) == (not reads)
    assert not any(b.model.lights())
    b.lit(**({"burst": True} | needed))
    assert b.model.lights() == b.light(b.ramp())


@ports
@pytest.mark.parametrize(
    "model, options",
    [
        ({}, {}),
        ({}, {"echo": False}),
        ({"crc": "lsb"}, {"crc": "lsb"}),
        ({"reply_crc": "running"}, {"reply_crc": "running"}),
        ({"reply_crc": "data"}, {"reply_crc": "data"}),
        ({"step": 0}, {"burst": False}),
        ({"step": 2}, {"burst": False}),
        (
            {"crc": "lsb", "reply_crc": "running", "step": 2},
            {"crc": "lsb", "reply_crc": "running", "burst": False, "echo": False},
        ),
    ],
)
def test_bring_up_names_the_options_that_mend_a_uart_chip(sim, capsys, model, options):
    b = Bench(sim, "MPQ7225", en=EN, **model)
    b.wire.echo = options.get("echo", True)
    needed = check(b, en=Pin(EN))
    said = capsys.readouterr().out
    assert needed == options and "sent 55 35 00" in said and not any(b.model.lights())
    assert all(f"pass {name}={value!r}" in said for name, value in options.items())
    assert b.model.regs[0x17:0x27] == [0x20] * 16
    b.bus = UartCan(b.port, **needed)
    assert not b.lit().faults() and b.model.lights() == b.light(b.ramp())


@pytest.mark.parametrize("name", PARTS)
def test_bring_up_fails_plainly_without_a_chip(sim, capsys, name):
    b = Bench(sim, name)
    b.model.unplug()
    assert check(b) is None and "check power" in capsys.readouterr().out


@pytest.mark.parametrize("kind", ["flip_echo", "drop_echo", "no_echo"])
def test_bring_up_blames_the_wiring_for_a_damaged_echo(sim, capsys, kind):
    b = Bench(sim, "MPQ7225")
    b.wire.fail(kind, 100)
    assert check(b) is None
    said = capsys.readouterr().out
    assert "transceiver" in said and "echo=False" not in said


@pytest.mark.parametrize("name", PARTS)
def test_the_walk_lights_one_channel_at_a_time_dimly(sim, name):
    b = Bench(sim, name)
    b.driver()
    b.model.history = []
    check(b, walk_ms=10, r_iset=b.part.r_iset)
    lit = [[i for i, ma in enumerate(lights) if ma] for _, lights in b.model.history]
    assert sorted({tuple(now) for now in lit}) == [()] + [(i,) for i in b.channels]
    assert max(max(lights) for _, lights in b.model.history) <= 0.02 * b.part.ma
    assert lit[-1] == []
