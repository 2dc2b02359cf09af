"""The time of one frame, on each bus."""

from collections.abc import Iterator

from mpsled_dev.bench_rig import Bench, Job, Row, figures

I2C_WIRE_US = 10 * 49 * 9  # ten chips, 49 bytes of nine clocks, at 1 MHz
UART_WIRE_US = 64 * 14 * 10 / 2  # 64 exchanges, 14 bytes of ten bits, at 2 Mbps
PORTABLE_US = 9810  # what that path took at its best before there was another


class Sink:
    """Takes the peer's writes: it acknowledges everything at the PCA9685's address."""

    violations: list[str] = []

    def connect(self, clock: object) -> None:
        pass

    def i2c_start(self, address: int, read: bool, hz: int) -> bool:
        return address == 0x40

    def i2c_write(self, byte: int) -> bool:
        return True

    def i2c_stop(self) -> None:
        pass


def frames(bench: Bench, chips: str, work: str, target: float, why: str) -> Iterator[Row]:
    got = bench.measure(f"import speed; speed.frames(speed.{chips})")
    frame = got["frame_us"]
    yield Row(work, frame, "ms", target, why)
    yield Row("- brightness changing", got["brightness_us"], "ms", 1.2 * frame, "+20 %")
    yield Row("- over a current budget", got["budget_us"], "ms", 1.2 * frame, "+20 %")
    yield Row("- default settings, under a monitor", got["watched_us"], "ms", 1.2 * frame, "+20 %")
    yield Row("- one channel changed", got["one_us"], "ms", frame / 5, "a fifth")
    yield Row("- 1 chip", got["chips_1_us"], "ms")
    yield Row("- 4 chips", got["chips_4_us"], "ms")


def i2c(bench: Bench) -> Iterator[Row]:
    work = "160 channels, 10 x MPQ3326B at 1 MHz"
    return frames(bench, "i2c_chips()", work, 1.45 * I2C_WIRE_US, "1.45 x wire")


def uart(bench: Bench) -> Iterator[Row]:
    work = "256 channels, 16 x MPQ7225 at 2 Mbps"
    return frames(bench, "uart_chips()", work, 1.35 * UART_WIRE_US, "1.35 x wire")


def portable(bench: Bench) -> Iterator[Row]:
    work = "256 channels, by the UART's methods, as on an ESP32"
    return frames(bench, "uart_chips(registers=False)", work, PORTABLE_US, "")


def chip(bench: Bench) -> Iterator[Row]:
    with bench.pico() as pico:
        pico.attach_i2c(0, Sink())
        got = figures(pico, "import speed; speed.single_chip()")
    peer = got.get("peer_us")
    yield Row(
        "`chip[i] = v` x 16, `show()`", got["chip_us"], "ms", peer and peer / 2, "half the peer"
    )
    if peer:
        yield Row("- the peer, a PCA9685 driver", peer, "ms")


JOBS: dict[str, Job] = {"i2c": i2c, "uart": uart, "portable": portable, "chip": chip}
