"""Runs on MicroPython, where the basic drivers' files lie by themselves, as on a user's board."""

import sys

import mpsled_sim

mpsled_sim.install()
sys.path[:] = [folder for folder in sys.path if not folder.endswith("firmware/lib")]


def refused(call, *args):
    try:
        call(*args)
    except (ValueError, OSError) as error:
        return str(error)


def check(sim, module, name, address, r_iset, burst):
    import micropython
    from machine import I2C, UART, Pin

    drivers, uart = __import__(module), name == "MPQ7225"
    wire = sim.uart(1) if uart else sim.i2c(0)
    options = {"r_iset": r_iset} if r_iset else {}
    options["step" if uart else "write_increment"] = burst
    model = wire.attach(getattr(mpsled_sim, name + "Model")(address, **options), en=r_iset and 7)
    bus = drivers.UartCan(UART(1), burst=burst) if uart else I2C(0)
    chip = getattr(drivers, name)(bus, address, r_iset, en=r_iset and Pin(7), pwm_hz=250)
    assert model.on and not any(model.lights()) and not chip.faults()

    micropython.heap_lock()
    chip.fill(chip.max_duty)
    for channel in range(1, len(chip)):
        chip[channel] = 61 * channel
    chip.show()
    micropython.heap_unlock()
    duties = [chip.max_duty] + [61 * channel for channel in range(1, len(chip))]
    assert [model.duty(channel) for channel in range(len(chip))] == list(chip) == duties

    given = chip.set_current(-1, 45)
    assert abs(given - 45) < 0.4 and abs(given - model.current_ma(len(chip) - 1)) < 0.001
    model.open(1)
    model.short(len(chip) - 1)
    sim.advance(ms=30)
    found = chip.faults()
    assert found and (found.open, found.short, found.unread) == (2, 1 << len(chip) - 1, False)
    assert "'open': 2" in repr(found)
    model.repair()
    chip.clear_faults()
    assert repr(chip.faults()) == "<Faults: none>"

    wanted = "duty must be a whole number from 0 to %d, not 65536" % chip.max_duty
    assert refused(chip.fill, 65536) == wanted  # which an array would take for 0
    assert refused(chip.set_current, 0, 999).startswith("current_ma must be a number from")
    chip.off()
    assert not model.on
    model.unplug()
    assert refused(chip.show) and "mpsled" not in sys.modules


for port in ("rp2", "esp32"):
    for part in (
        ("mpq3326", "MPQ3326B", 0x30, 24_000),
        ("mpq3326", "MP3324", 0x31, 20_000),
        ("mpq3326", "MPQ3324", 0x39, 20_000),
        ("mp3320a", "MP3320A", 0x60, None),
        ("mpq7225", "MPQ7225", 3, 12_100),
    ):
        for stepping in (True, False):
            with mpsled_sim.Sim(port) as board:
                check(board, *part, stepping)
            print("passed")
