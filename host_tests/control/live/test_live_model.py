"""Random senders on all four protocols, against a plain model of the manual's rules."""

import random
from dataclasses import dataclass, field
from itertools import count, groupby

import pytest
from live_rig import BENEATH, PORTS, Lamp

from mpsled.control.live.dmx import running
from mpsled_dev import packets
from mpsled_sim import Sim

SEEDS = 100
STEP_MS = 130
STEPS = 110
ZONES = {"mid": range(4, 8), "right": range(6, 10), None: range(16)}


@dataclass
class Heard:
    """What the model knows of one sender."""

    host: str
    came: int
    priority: int = 0
    level: int | None = None  # None once it has been replaced
    ms: int = 0
    packets: int = 0
    sequence: int | None = None
    strikes: int = 0


@dataclass(eq=False)
class ModelStream:
    """The rules under "Who is followed" in docs/live.md."""

    protocol: str
    zone: str | None
    priority: float
    on_loss: str
    timeout_ms: int
    senders: dict = field(default_factory=dict)
    followed: object = None
    level: int | None = None  # None without a signal
    ms: int = 0  # of that level's packet
    pictures: int = 0
    left: bool = False

    def packet(self, now, came, key, host, priority, sequence, level):
        """`level` is None for a termination. Sequence numbers count up, stick or start again."""
        sender = self.senders.get(key) or Heard(host, came)
        late = None not in (sequence, sender.sequence) and (sender.sequence - sequence) % 256 < 20
        sender.strikes = sender.strikes + 1 if late else 0
        if late and sender.strikes < 3 and now - sender.ms < 500:
            return
        if level is None:
            self.senders.pop(key, None)
            self.left = self.left or key == self.followed
        else:
            sender.priority, sender.level, sender.ms = priority, level, now
            sender.sequence, sender.packets = sequence, sender.packets + 1
            self.senders[key] = sender
        self.choose(now)
        if level is not None and key == self.followed:
            self.show(sender)

    def choose(self, now):
        lapse_ms = min(self.timeout_ms, 2500 if self.protocol == "sacn" else 10_000)
        self.senders = {key: s for key, s in self.senders.items() if now - s.ms < lapse_ms}
        leader = self.senders.get(self.followed)
        able = {key: s for key, s in self.senders.items() if s.level is not None}
        best = max(able, key=lambda k: (able[k].priority, able[k] is leader), default=None)
        if leader and self.protocol in ("artnet", "ddp"):
            kin = {key: s for key, s in self.senders.items() if s.host == leader.host}
            newer = [key for key, s in kin.items() if s.came > leader.came and s.ms >= leader.ms]
            fleeting = leader.packets == 1 and sum(s.packets == 1 for s in kin.values()) >= 3
            if newer and (fleeting or now - leader.ms >= 1100):
                best = newer[-1]
        if best != self.followed:
            if leader:
                leader.level = None
            self.followed = best
            if best is not None:
                self.show(able[best])

    def show(self, sender):
        self.level, self.ms, self.left = sender.level, sender.ms, False
        self.pictures += 1


class Model:
    """Those under "Streams that share channels", for each channel by itself."""

    def __init__(self, streams):
        self.streams = streams
        self.live = []  # in the order in which their signals started
        self.top = [None] * 16
        self.light = [BENEATH] * 16
        self.spent = {}  # for a channel and a stream, the picture that must not show there

    def update(self, now):
        for stream in self.streams:
            stream.choose(now)
            if stream.left or now - stream.ms >= stream.timeout_ms:
                stream.level = None
            if stream.level is not None and stream not in self.live:
                self.live.append(stream)
        self.live = [stream for stream in self.live if stream.level is not None]
        for channel in range(16):
            self._update(channel, now)

    def _update(self, channel, now):
        old = self.top[channel]
        here = [stream for stream in self.live if channel in ZONES[stream.zone]]
        if old and old not in here:
            since = now - 2500 if old.left else old.ms
            equals = [s for s in here if s.priority >= old.priority]
            self.spent |= {(channel, s): s.pictures for s in equals if s.ms <= since}
        able = [s for s in here if self.spent.get((channel, s)) != s.pictures]
        new = self.top[channel] = max(reversed(able), key=lambda s: s.priority, default=None)
        if old and old is not new:
            self.spent[channel, old] = old.pictures
        if new:
            self.light[channel] = new.level
        elif old and old.on_loss != "hold":
            self.light[channel] = 0 if old.on_loss == "dark" else BENEATH


def some_streams(rng):
    return [
        ModelStream(
            protocol,
            rng.choice(["mid", "mid", "right", None]),
            rng.choice([0.5, 0.5, 2]),
            rng.choice(["effects", "hold", "dark"]),
            rng.choice([600, 2500, 2500, 10_000]),
        )
        for protocol in rng.sample(["sacn", "artnet", "ddp", "dmx"], rng.choice([1, 2, 2, 3, 4]))
    ]


def some_run(rng, streams):
    """A program that is started, sends for a while, and stops."""
    return {
        "stream": rng.randrange(len(streams)),
        "who": rng.choice([("192.0.2.1", 1), ("192.0.2.1", 2), ("192.0.2.1", 3), ("192.0.2.2", 4)]),
        "start": rng.randrange(40),
        "every": rng.choice([1, 1, 2, 7, 15, 30]),
        "packets": rng.choice([1, 1, 3, 6, 15]),
        "priority": rng.choice([100, 100, 50, 150]),
        "numbers": rng.choice(["counts", "counts", "stuck"]),
        "terminates": rng.choice([0, 1, 1]),
    }


def schedule(runs):
    """Each step's packets, as the run and its count so far. A sender has one run at a time."""
    steps, free = [[] for _ in range(STEPS)], {}
    for run in sorted(runs, key=lambda run: run["start"]):
        start = max(run["start"], free.get((run["stream"], run["who"]), 0))
        times = range(start, STEPS, run["every"])[: run["packets"] + run["terminates"]]
        for number, step in enumerate(times):
            steps[step].append((run, number))
            free[run["stream"], run["who"]] = step + 1
    return steps


def deliver(lamp, stream, run, number, level):
    """Send a packet, and return what the model is to know of it."""
    who, slots = run["who"], bytes([level] * 16)
    sequence = 1 + number if run["numbers"] == "counts" else 1
    if stream.protocol == "dmx":
        lamp.sim.dmx(9).send(slots)
        lamp.sim.advance(1)
        return "pin", "", 0, None, level
    if stream.protocol == "sacn":
        ends = number == run["packets"]
        options = packets.TERMINATED * ends
        lamp.lan.send(5568, packets.sacn(slots, sequence, 1, who[1], run["priority"], options), who)
        return who, who[0], run["priority"], sequence, None if ends else level
    lamp.lan.send(PORTS[stream.protocol], packets.levels(stream.protocol, slots, sequence), who)
    return who, who[0], 0, sequence if stream.protocol == "artnet" else None, level


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_light_is_the_models_and_no_picture_comes_twice(seed):
    rng = random.Random(seed)
    streams = some_streams(rng)
    runs = [some_run(rng, streams) for _ in range(rng.randint(3, 10))]
    running.clear()
    with Sim() as sim:
        lamp, model, numbers, seen = Lamp(sim), Model(streams), count(), []
        lamp.panel.add_zone("right", "6-9")
        for s in streams:
            pin = {"pin": 9} if s.protocol == "dmx" else {}
            options = {"priority": s.priority, "on_loss": s.on_loss, "timeout_ms": s.timeout_ms}
            lamp.live.add(s.protocol, s.zone, fade_ms=0, **options, **pin)

        def update(stream=None, *packet):
            now = sim.now_us // 1000
            if stream:
                stream.packet(now, *packet)
            model.update(now)
            lamp.live.update()
            lamp.player.refresh()
            seen.append(lamp.levels())
            assert seen[-1] == model.light

        for step in schedule(runs):
            sim.advance(STEP_MS)
            if step or rng.random() < 0.3:
                update()
            for run, number in step:
                stream, came = streams[run["stream"]], next(numbers)
                level = came + 1 + (came + 1 >= BENEATH)  # each packet has its own
                sim.advance(1)
                update(stream, came, *deliver(lamp, stream, run, number, level))
    for history in zip(*seen, strict=True):
        pictures = [level for level, _ in groupby(history) if level not in (0, BENEATH)]
        assert len(pictures) == len(set(pictures))
