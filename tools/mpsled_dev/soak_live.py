"""A seeded soak of the controller under live streams: `python -m mpsled_dev.soak_live`.

Floods, damaged packets, brown-outs, and outages of Wi-Fi and broker come in storms. All the while
the brake must answer, and the watchdog be fed; after each, every stream must follow its sender
again, and the light its broker.
"""

import argparse
import asyncio
import contextlib
import io
import os
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from mpsled_dev import packets
from mpsled_dev.home import outages
from mpsled_dev.soak_run import Run, report
from mpsled_sim import MPQ3326BModel, Sim
from mpsled_sim.pio.desk import waveform

PORTS = ("rp2", "esp32")
DMX_PIN = 9
BENEATH = 40
TIMEOUT_MS = 500
BRAKE_MS = 40  # an idle ESP32 wakes only every 10 ms
# Four channels each, in this order. Then come the brake's, over a stream, eight of nobody's,
# and those of a light that Home Assistant sets.
ON_LOSS = {"sacn": "effects", "artnet": "hold", "ddp": "dark", "dmx": "effects"}
BRAKE, SPARE, LIGHT = slice(16, 20), slice(20, 28), slice(28, 32)


def board(port: str) -> dict[str, Any]:
    live: list[dict[str, Any]] = [
        {"protocol": name, "zone": name, "on_loss": on_loss, "fade_ms": 50}
        | ({"pin": DMX_PIN} if name == "dmx" else {})
        for name, on_loss in ON_LOSS.items()
        if name != "dmx" or port == "rp2"
    ]
    live.append({"protocol": "sacn", "zone": "brake"})
    zones = [*ON_LOSS, "brake", "spare", "more", "light"]
    return outages.KEYS | {
        "format": 1,
        "mcu": "rp2040" if port == "rp2" else "esp32",
        "buses": {"i2c": {"type": "i2c", "id": 0, "sda": 4, "scl": 5, "hz": 400_000}},
        "chips": [{"chip": "MPQ3326B", "address": ["0x30", "0x31"], "r_iset": 24_000}],
        "curve": "linear",
        "zones": {name: {"channels": f"{4 * i}-{4 * i + 3}"} for i, name in enumerate(zones)},
        "inputs": {"brake": {"type": "virtual"}},
        "effects": [
            {"effect": "solid", "level": BENEATH},
            {"effect": "solid", "zone": "brake", "when": "brake"},
        ],
        "wifi": {},
        "live": [stream | {"timeout_ms": TIMEOUT_MS} for stream in live],
        "watchdog_ms": 1000,
    }


class LiveSoak(Run):
    """One run on one port. `tally` counts what was done."""

    def __init__(self, port: str, seed: int, storms: int) -> None:
        self.name = f"{port}, seed {seed}"
        self.port, self.storms = port, storms
        self.random = random.Random(seed)
        self.tally: Counter[str] = Counter()
        self.protocols = list(ON_LOSS)[: 4 if port == "rp2" else 3]
        self.sequence = 0

    def run(self) -> Counter[str]:
        with Sim(self.port, self.random.randrange(500, 20_000)) as self.sim:
            wire = self.sim.i2c(0)
            self.models = [wire.attach(MPQ3326BModel(at, r_iset=24_000)) for at in (0x30, 0x31)]
            self.sim.network.switch_off()
            self.sim.network.join_ms = 1000
            self.broker = outages.Outages(
                self.sim, self.random, self.tally, lambda: self._levels()[LIGHT], self._require
            )
            with contextlib.redirect_stdout(io.StringIO()) as said:
                self.controller = self._start()
                asyncio.run(self._main())
            lines, seconds = said.getvalue().count("\n"), self.sim.now_us // 1_000_000
            self._require(lines < 60 + 3 * seconds, f"{lines} lines were printed")
            self.tally["simulated seconds"] = seconds
        for stream in self.controller.live.streams:
            self.tally.update({"packets taken": stream.taken, "packets dropped": stream.dropped})
        return self.tally

    def _start(self) -> Any:
        from mpsled import Board, Controller

        home = os.getcwd()
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "wifi.txt").write_text("soak\n\n")
            os.chdir(folder)
            try:
                return Controller(Board(board(self.port)))
            finally:
                os.chdir(home)

    def _levels(self) -> list[int]:
        return [round(model.duty(i) * 255 / 4095) for model in self.models for i in range(16)]

    async def _main(self) -> None:
        task = asyncio.create_task(self.controller.main())
        await asyncio.sleep_ms(50)  # type: ignore[attr-defined]
        for _ in range(self.storms):
            self.broker.strike(self.controller.lights["light"])
            await self._storm()
            await self._calm()
            await self.broker.recover(self.controller.lights["light"])
            self._require(not task.done() and not self.controller.crash, "the controller crashed")
            self._require(not self.sim.watchdog_bites, "the watchdog bit")
        task.cancel()

    def _send(self, protocol: str, slots: bytes, damage: bool = False) -> None:
        rng = self.random
        if protocol == "dmx":
            wave = waveform(slots) + waveform(b"")
            if damage:
                wave.insert(rng.randrange(len(wave)), (0, rng.uniform(1, 200)))
            if self.sim.dmx(DMX_PIN).free_us < self.sim.now_us + 5000:
                self.sim.dmx(DMX_PIN).drive(wave)
            return
        self.sequence += protocol == "sacn"
        packet = bytearray(packets.levels(protocol, slots, self.sequence * (protocol == "sacn")))
        if damage:
            packet[rng.randrange(len(packet))] = rng.randrange(256)
            del packet[rng.choice((len(packet), len(packet), 0, rng.randrange(len(packet)))) :]
        sender = f"192.0.2.{rng.randrange(20) if damage else 1}", 50000
        self.sim.network.send(packets.PORTS[protocol], bytes(packet), sender)

    def _pour(self, protocol: str, every_ms: float, damaged: float, until_us: int) -> None:
        if self.sim.now_us < until_us:
            self._send(protocol, self.random.randbytes(12), self.random.random() < damaged)
            self.tally["packets sent"] += 1
            self.sim.at(
                self.sim.now_us / 1000 + every_ms,
                lambda: self._pour(protocol, every_ms, damaged, until_us),
            )

    async def _storm(self) -> None:
        rng, brake = self.random, self.controller.inputs["brake"]
        until_us = self.sim.now_us + rng.randrange(100_000, 400_000)
        for protocol in rng.sample(self.protocols, rng.randint(1, 3)):
            self._pour(protocol, rng.choice((0.1, 1, 23)), rng.choice((0, 0.3, 1)), until_us)
        self.tally["storms"] += 1
        if rng.random() < 0.2:
            self.tally["outages"] += 1
            self.sim.at(rng.uniform(self.sim.now_us, until_us) / 1000, self.sim.network.lose)
        if rng.random() < 0.3:
            self.tally["brown-outs"] += 1
            self.models[0].brown_out(2)
        while self.sim.now_us < until_us:
            brake.value, pressed_us = 1, self.sim.now_us
            await asyncio.sleep(BRAKE_MS / 1000)
            on_time = self.sim.now_us - pressed_us < 2000 * BRAKE_MS
            self._require(on_time and self._levels()[BRAKE] == [255] * 4, "the brake was late")
            self._require(set(self._levels()[SPARE]) == {BENEATH}, "light outside the zones")
            self.tally["brakes"] += 1
            brake.value = 0
            await asyncio.sleep(rng.uniform(0, 0.05))

    async def _calm(self) -> None:
        self.sim.network.in_range = True
        await asyncio.sleep((TIMEOUT_MS + 100) / 1000)
        deadline_us = self.sim.now_us + 20_000_000
        while not self.controller.wifi.address:
            self._require(self.sim.now_us < deadline_us, "Wi-Fi was not joined again")
            await asyncio.sleep(0.25)
        sent = {protocol: self.random.randbytes(4) for protocol in self.protocols}
        for protocol, slots in sent.items():
            self._send(protocol, slots)
        await asyncio.sleep(0.05)
        self._compare(sent, "does not follow its sender")
        await asyncio.sleep((TIMEOUT_MS + 100) / 1000)
        after = {"effects": bytes([BENEATH] * 4), "dark": bytes(4)}
        self._compare(
            {name: after.get(ON_LOSS[name], sent[name]) for name in sent}, "is wrong after its loss"
        )

    def _compare(self, wanted: dict[str, bytes], complaint: str) -> None:
        for i, (protocol, slots) in enumerate(wanted.items()):
            shown = self._levels()[4 * i : 4 * i + 4]
            self._require(shown == list(slots), f"{protocol} {complaint}: {shown}, {list(slots)}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--storms", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    tallies = (
        LiveSoak(port, args.seed * 100 + run, max(1, args.storms // 4)).run()
        for run, port in enumerate(2 * PORTS)
    )
    return report(tallies, "The soak of streams holds.")


if __name__ == "__main__":
    sys.exit(main())
