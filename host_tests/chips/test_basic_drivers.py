"""What is particular to the basic drivers. test_driver_behaviour.py has what both sets do."""

import ast
import shutil
from contextlib import nullcontext, suppress
from pathlib import Path

import pytest
from crccheck.crc import Crc
from driver_bench import DETECT_MS, EN, ON_I2C, PARTS, WITH_EN, Bench, never_brighter
from machine import UART, Pin

import mpsled
from mpsled.basic import mpq7225
from mpsled_dev import ROOT
from mpsled_dev.frame_sizes import borrowers
from mpsled_dev.unix_tests import MICROPYTHON, MISSING, micropython
from mpsled_sim import MPQ7225Model, Sim
from mpsled_sim.i2c_wire import I2CWire
from mpsled_sim.uart_wire import UartWire

FILES = sorted((ROOT / "firmware/lib/mpsled/basic").glob("mp*.py"))
FAILURES = [
    (port, name, kind)
    for name, ports in (
        ("MPQ3326B", ["rp2"]),
        ("MP3324", ["rp2", "esp32"]),
        ("MP3320A", ["rp2", "esp32-new"]),
        ("MPQ7225", ["rp2", "esp32"]),
    )
    for port in ports
    for kind in (UartWire if name == "MPQ7225" else I2CWire).failure_kinds
]


@pytest.mark.parametrize(
    "name, chip_is, options",
    [(name, {}, {}) for name in PARTS]
    + [(name, {}, {"pwm_hz": hz}) for name in ("MPQ3326B", "MP3324") for hz in (220, 280, 330)]
    + [("MP3320A", {"defaults": {1: 0x1A, 2: 0x48, 3: 0xF3, 8: 2, 9: 0xFF, 0x0A: 7}}, {})]
    + [("MPQ7225", {"defaults": {1: 0xF003, 2: 0xB880, 3: 1, 0x26: 1}}, {"pwm_hz": 500})],
    ids=str,
)
def test_both_sets_leave_the_same_registers(name, chip_is, options):
    registers = []
    for basic in (False, True):
        with Sim() as sim:
            b = Bench(sim, name, basic=basic, **chip_is)
            b.lit(**options).set_current(2, b.part.ma * 0.93)
            registers.append(list(b.model.regs))
    assert registers[0] == registers[1]


@pytest.mark.parametrize("crc", ["msb", "lsb"])
def test_every_crc_agrees_with_an_outside_library(sim, crc):
    b = Bench(sim, "MPQ7225", basic=True, bus_options={"crc": crc}, crc=crc)
    oracle = Crc(8, 0x31, 0xFF, crc == "lsb", crc == "lsb")
    chip = b.driver()
    for value in range(256):
        chip.write_register(3, value)
    assert {sent.raw[-1] ^ oracle.calc(sent.raw[1:-1]) for sent in b.sent()} == {0}


@pytest.mark.parametrize("sim, name, kind", FAILURES, indirect=["sim"])
def test_a_failure_of_any_exchange_is_an_error_and_the_call_can_be_repeated(sim, name, kind):
    b = Bench(sim, name, basic=True)
    chip = b.lit()
    calls = (
        chip.show,
        lambda: chip.set_current(1, b.part.ma),
        chip.off,
        chip.on,
        chip.faults,
        lambda: chip.read_register(1),
        lambda: chip.write_register(*{"MP3320A": (5, 8), "MPQ7225": (1, 0)}.get(name, (0, 3))),
    )
    struck = 0
    for call in calls:
        for after in range(12):
            b.wire.fail(kind, after=after)
            try:
                call()
            except OSError:
                struck += 1
            else:
                assert b.wire._failures, "the failure went unnoticed"
                b.wire.heal()
                break
            call()
    assert struck and b.model.lights() == b.light(b.ramp())


@pytest.mark.parametrize("at", range(14))
@pytest.mark.parametrize("kind", ["flip_request", "flip_echo", "drop_echo", "flip_reply", "stray"])
def test_no_byte_on_the_uart_goes_unchecked(sim, kind, at):
    b = Bench(sim, "MPQ7225", basic=True, bus_options={"baud": 150_000})
    chip = b.lit()
    for call in (chip.show, lambda: chip.read_register(7)):
        b.wire.fail(kind, at=at if call == chip.show else at % 8)
        with pytest.raises(OSError, match="MPQ7225@3: ") as caught:
            call()
        assert caught.value.errno == 5
    assert chip.read_register(7) == chip[0] and b.model.lights() == b.light(b.ramp())


@pytest.mark.parametrize(
    "chip_does, echo, cause",
    [({"crc": "lsb"}, True, "no reply"), ({"reply_crc": "running"}, True, "bad CRC")]
    + [({}, False, "no echo")],
)
def test_a_wrong_reading_names_its_cause(sim, chip_does, echo, cause):
    b = Bench(sim, "MPQ7225", basic=True, **chip_does)
    b.wire.echo = echo
    with pytest.raises(OSError, match=cause):
        b.driver()


def test_stray_bytes_are_waited_out_but_not_for_ever(sim):
    b = Bench(sim, "MPQ7225", basic=True)
    chip = b.lit()
    for count, outcome in ((3, nullcontext()), (4000, pytest.raises(OSError, match="never idle"))):
        b.wire.stray(bytes(count))
        sim.advance(ms=1)
        with outcome:
            chip.show()
    sim.advance(ms=20)
    chip.fill(9)
    chip.show()
    assert b.model.lights() == b.light([9] * 16)


@pytest.mark.parametrize("name", PARTS)
def test_a_start_that_is_cut_short_never_flashes(name):
    for after in range(40):
        with Sim() as sim:
            en = EN if name in WITH_EN and after % 2 else None
            b = Bench(sim, name, basic=True, en=en)
            start, b.model.history = b.model.lights(), []
            b.cut(after=after)
            with suppress(OSError):
                b.driver(en=en and Pin(en))
                break
            assert not (after and any(b.model.lights()))
            assert not Pin(EN).value() if en else never_brighter(start, b.model.history)
    assert 5 < after < 39 and b.model.on and not any(b.model.lights())


@pytest.mark.parametrize("name", ["MPQ3326B", "MP3320A"])
def test_one_glitch_in_a_start_is_an_error_or_leaves_no_trace(sim, name):
    b = Bench(sim, name, basic=True)
    for after in range(20):
        b.cut(1, after)
        with suppress(OSError):
            chip = b.driver()
            b.wire.heal()
            b.sent()
            chip.show()
            assert len(b.sent()) == 1 and b.model.on


def test_a_raw_pwm_rate_does_not_light_the_full_duty_that_a_reset_loads(sim):
    b = Bench(sim, "MP3324", basic=True)
    chip = b.lit()
    b.model.brown_out()
    chip.write_register(0, 3)
    assert b.model.lights() == b.light(b.ramp())


@pytest.mark.parametrize("name", ON_I2C)
def test_a_current_that_failed_goes_whole_with_the_next_show(sim, name):
    b = Bench(sim, name, basic=True)
    chip = b.lit()
    b.cut(1, after=b.part.channels == 8)  # between the halves of a 3324's channel
    with pytest.raises(OSError):
        chip.set_current(1, 0)
    chip.show()
    assert b.model.light(1) == 0


@pytest.mark.parametrize("name", PARTS)
def test_a_failed_faults_keeps_what_it_read_and_owns_up_to_the_rest(sim, name):
    b = Bench(sim, name, basic=True)
    chip = b.lit()
    b.model.open(0)
    sim.advance(ms=DETECT_MS)
    b.model.repair()
    if name == "MP3320A":
        chip.read_register(0x16)
    after = {"MP3320A": 0, "MPQ7225": 1}.get(name, 6)  # once the open flags are read
    b.wire.fail("no_reply" if b.uart else "read_lost", after=after)
    with pytest.raises(OSError):
        chip.faults()
    found = chip.faults()
    assert (found.open, found.unread) == (1, True)
    chip.clear_faults()
    assert not chip.faults()


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.parametrize("duty", [0.5, "1", None, 1 << 40])
def test_a_duty_must_be_whole(sim, name, duty):
    chip = Bench(sim, name, basic=True).driver()
    with pytest.raises(ValueError, match=f"duty must be a whole number from 0 to {chip.max_duty}"):
        chip.fill(duty)


@pytest.mark.parametrize(
    "name, value",
    [("uart", 0), ("baud", 115_200), ("echo", "no"), ("crc", "MSB"), ("reply_crc", None)]
    + [("burst", None), ("gap_us", -1)],
)
def test_a_bad_option_of_the_bus_is_named(sim, name, value):
    with pytest.raises(ValueError, match=f"^{name} must be .*, not {value!r}"):
        mpq7225.UartCan(**{"uart": UART(1), name: value})


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.parametrize("user", ["Panel", "FaultMonitor"])
def test_a_panel_or_a_monitor_says_what_to_import(sim, name, user):
    chip = Bench(sim, name, basic=True).driver()
    for chips in ([chip], chip, iter([chip])):
        with pytest.raises(ValueError, match=f"a basic driver.*from mpsled import {name}\\b"):
            getattr(mpsled, user)(chips)


def test_each_mpq7225_wants_its_own_kind_of_bus(sim):
    with pytest.raises(ValueError, match="from mpsled import MPQ7225, UartCan"):
        mpsled.MPQ7225(mpq7225.UartCan(UART(1)), 0)
    with pytest.raises(ValueError, match="bus must be a basic UartCan"):
        mpq7225.MPQ7225(mpsled.UartCan(UART(1)), 0)


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_a_file_is_plain_python_and_its_frames_borrow_no_heap(file):
    nodes = list(ast.walk(ast.parse(file.read_text())))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {node.names[0].name for node in nodes if isinstance(node, ast.Import)}
    assert imported <= {"array", "machine", "micropython", "struct", "time"}
    assert not any(getattr(node, "decorator_list", None) for node in nodes)
    seldom = {"__init__", "_number", "set_current", "faults", "read_register", "write_register"}
    assert {name for _, name in borrowers(file)} <= seldom


@pytest.mark.skipif(not MICROPYTHON, reason=MISSING)
def test_copied_alone_they_work_on_micropython_without_garbage(tmp_path):
    for file in FILES:
        shutil.copy(file, tmp_path)
    done = micropython(Path(__file__).with_name("basic_alone.py"), path=[tmp_path])
    assert done.stdout.split() == ["passed"] * 20, done.stdout


@pytest.mark.parametrize("name", PARTS)
def test_on_after_a_brown_out_gives_the_duties_last_shown(sim, name):
    b = Bench(sim, name, basic=True)
    chip = b.lit()
    chip.fill(40)
    chip.show()
    chip.fill(900)
    b.model.brown_out()
    sim.advance(ms=10)
    chip.off()
    chip.on()
    assert {b.model.duty(i) for i in range(len(chip))} == {40}


@pytest.mark.parametrize("name, register", [("MPQ3326B", 0x0B), ("MP3320A", 0x0E)])
def test_a_duty_does_not_change_with_its_low_register_alone(sim, name, register):
    b = Bench(sim, name, basic=True)
    chip = b.lit()
    chip.fill(1024)
    chip.show()
    chip.write_register(register, 7)
    chip.off()
    chip.on()
    assert b.model.duty(0) == chip[0] == 1024


def test_mpq7225s_that_share_an_enable_pin_wait_for_it_once(sim):
    models = [sim.uart(0).attach(MPQ7225Model(address), en=EN) for address in range(4)]
    bus, en = mpq7225.UartCan(UART(0, tx=Pin(0), rx=Pin(1))), Pin(EN)
    mpq7225.MPQ7225(bus, 0, en=en)
    began = sim.now_us
    for address in range(1, 4):
        mpq7225.MPQ7225(bus, address, en=en)
    assert sim.now_us - began < 5800 and not any(any(model.lights()) for model in models)


def test_clearing_keeps_a_loss_of_flags_that_nobody_was_told_of(sim):
    b = Bench(sim, "MPQ7225", basic=True)
    chip = b.lit()
    for told in (True, False):
        b.wire.fail("no_reply")
        with pytest.raises(OSError):
            chip.read_register(4)
        assert not told or chip.faults().unread
    chip.clear_faults()
    assert chip.faults().unread


@pytest.mark.parametrize("name", ["MPQ3326B", "MP3320A"])
def test_a_supply_that_fails_during_a_read_invents_no_faults(sim, name):
    b = Bench(sim, name, basic=True)
    chip, read = b.lit(), b.model.i2c_read

    def dying():
        b.model.i2c_read = read
        b.model.brown_out(5)
        return read()

    b.model.i2c_read = dying
    with pytest.raises(OSError):
        chip.faults()
    sim.advance(ms=10)
    found = chip.faults()
    assert (found.open, found.short, found.overtemp, found.unread) == (0, 0, False, True)
