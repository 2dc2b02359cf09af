"""Calls most of each driver and prints the results, which must not depend on the interpreter."""

from mpsled_sim import Sim, install

install()


def attempt(call, *args, **options):
    try:
        print(call(*args, **options))
    except ValueError as error:
        print("ValueError", error)
    except OSError as error:
        print(type(error).__name__, error, error.errno, error.cause)


def tour(sim, name, address, r_iset):
    from machine import I2C, UART, Pin

    import mpsled
    import mpsled_sim

    uart = name == "MPQ7225"
    wire = sim.uart(0) if uart else sim.i2c(0)
    model = wire.attach(getattr(mpsled_sim, name + "Model")(address), en=r_iset and 7)
    port = UART(0, tx=Pin(0), rx=Pin(1)) if uart else I2C(0)
    driver = getattr(mpsled, name)
    options = {"r_iset": r_iset, "en": r_iset and Pin(7)}
    print(mpsled.bring_up(driver, port, address, walk_ms=1, **options))
    bus = mpsled.UartCan(port) if uart else port
    chip = driver(bus, address, pwm_hz=250, disabled=[2], **options)
    chip.fill(700)
    chip.show()
    chip.set_analog(1, 9)
    chip = driver(bus, address, adopt=True, **options)
    chip.configure(**chip.settings())
    chip.write_register(0x0E, 3)
    chip.write_register(0x0F, 4)
    model.open(3)
    sim.advance(ms=30)
    print(chip, repr(chip), chip.settings(), mpsled.scan(bus))
    print(chip.dump())
    print(chip.faults())
    model.repair()
    chip.rearm()
    chip.clear_faults()
    if uart:
        bus.fill(5)
        print(bus, bus.read(address, 7, 4), chip.status(), chip.info())
    elif name == "MP3320A":
        chip.blink(100, 200, times=2)
        chip.breathe(2000, rise_ms=1600)
    print(chip.faults(), list(model.regs))
    attempt(chip.configure, short_v=9)
    attempt(chip.configure, colour=1)
    attempt(chip.set_current, 0, 999)
    attempt(chip.write_register, 0x06 if r_iset else 0x16, 0)
    model.unplug()
    attempt(chip.off)


for part in (
    ("MPQ3326B", 0x30, 24_000),
    ("MP3324", 0x31, 20_000),
    ("MP3320A", 0x60, None),
    ("MPQ7225", 3, 6_040),
):
    with Sim() as board:
        tour(board, *part)
print("done")
