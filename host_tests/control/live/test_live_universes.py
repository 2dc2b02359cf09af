"""Several universes: a zone that spans them, their syncs, and their bursts."""

import asyncio

import pytest
from live_rig import BENEATH, DESK, OTHER, Lamp
from sacn.messages.sync_packet import SyncPacket

from mpsled_dev import packets

both = pytest.mark.parametrize("protocol", ["artnet", "sacn"])
SYNC_ADDRESS = 7000


def data(protocol, slots, sequence=0, universe=1):
    if protocol == "artnet":
        return packets.artnet(bytes(slots), sequence, universe)
    return packets.sacn(bytes(slots), sequence, universe, sync=SYNC_ADDRESS)


def sync(protocol, address=SYNC_ADDRESS):
    if protocol == "artnet":
        return packets.art_sync()
    return bytes(SyncPacket((1,) * 16, address).getBytes())


@both
@pytest.mark.parametrize("size", [510, 512])
@pytest.mark.parametrize("bits", [8, 16])
def test_a_zone_goes_on_at_the_start_of_the_next_universe(sim, protocol, size, bits):
    wide = bits // 8
    address = size - 2 * wide + 1
    lamp = Lamp(sim, protocol, universe=1, address=address, bits=bits, slots_per_universe=size)
    first = [99] * (address - 1) + [1] * wide + [2] * wide + [99] * (512 - size)
    assert lamp.send(data(protocol, first)) == [1, 2, BENEATH, BENEATH]
    assert lamp.send(data(protocol, [3] * wide + [4] * wide + [99], universe=2)) == [1, 2, 3, 4]
    assert str(lamp.stream).endswith("universe 1-2 to mid")
    assert lamp.stream.active and lamp.counts() == (2, 0) and lamp.live.streams == [lamp.stream]
    assert lamp.lan.groups == ["239.255.0.1", "239.255.0.2", "239.255.27.88"] * (protocol == "sacn")


@both
def test_universes_change_together_at_a_sync(sim, protocol):
    lamp = Lamp(sim, protocol, universe=1, address=509, slots_per_universe=510)
    for level in (1, 2, 3):
        before = lamp.mid()
        half = lamp.send(data(protocol, [level] * 512, level))
        whole = lamp.send(data(protocol, [level] * 512, level, 2))
        assert whole == [1] * 4 if level == 1 else half == whole == before
        assert lamp.send(sync(protocol)) == [level] * 4


@both
def test_a_sync_that_is_for_others_holds_and_releases_nothing(sim, protocol):
    lamp = Lamp(sim, protocol, universe=1)
    foreign = (sync("artnet"), OTHER) if protocol == "artnet" else (sync("sacn", 1), DESK)
    lamp.send(data(protocol, [1] * 4, 1))
    lamp.send(*foreign)
    assert lamp.send(data(protocol, [2] * 4, 2)) == [2] * 4
    lamp.send(sync(protocol))
    lamp.send(data(protocol, [3] * 4, 3))
    assert lamp.send(*foreign) == [2] * 4


def test_data_that_names_no_sync_address_never_waits(sim):
    lamp = Lamp(sim, "sacn")
    lamp.send(data("sacn", [1] * 4, 1))
    lamp.send(sync("sacn"))
    assert lamp.send(packets.sacn(b"\x02" * 4, 2)) == [2] * 4
    lamp.send(sync("sacn")[:45] + bytes(4))
    assert lamp.send(packets.sacn(b"\x03" * 4, 3)) == [3] * 4


@pytest.mark.parametrize("protocol, ms", [("artnet", 4000), ("sacn", 2500)])
def test_data_shows_by_itself_when_syncs_stay_away(sim, protocol, ms):
    lamp = Lamp(sim, protocol, universe=1)
    lamp.send(data(protocol, [1] * 4, 1))
    lamp.send(sync(protocol))
    lamp.run(1000)
    lamp.send(data(protocol, [2] * 4, 2))
    lamp.run(ms - 1100)
    assert lamp.mid() == [1] * 4
    lamp.run(120)
    assert lamp.mid() == [2] * 4 and lamp.send(data(protocol, [3] * 4, 3)) == [3] * 4


@both
def test_data_does_not_wait_while_most_syncs_get_lost(sim, protocol):
    lamp, waited = Lamp(sim, protocol, universe=1), []
    for frame in range(1, 60):
        waited.append(lamp.send(data(protocol, [frame] * 4, frame)) != [frame] * 4)
        if frame % 5 == 0 or frame > 40:
            lamp.send(sync(protocol))
    assert not any(waited[15:40]) and all(waited[46:])


def test_the_group_of_the_sync_address_is_joined_but_not_without_end(sim):
    lamp = Lamp(sim, "sacn")
    lamp.send(data("sacn", [1] * 4, 1))
    lamp.send(sync("sacn"), group="239.255.27.88")
    assert lamp.send(data("sacn", [2] * 4, 2)) == [1] * 4
    for address in range(3, 12):
        lamp.send(packets.sacn(bytes(4), address, sync=address))
    assert len(lamp.lan.groups) == 3
    lamp.live.close()
    assert not lamp.lan.groups


@both
@pytest.mark.parametrize("sim", ["esp32"], indirect=True)
@pytest.mark.parametrize("universes", [range(1, 17), [16]])
def test_an_esp32_gets_every_universe_of_a_burst(sim, protocol, universes):
    lamp, frames = Lamp(sim), 20
    streams = [
        lamp.live.add(protocol, lamp.panel.add_zone(f"u{n}", n - 1), universe=n) for n in universes
    ]
    port, start = packets.PORTS[protocol], sim.now_us / 1000 + 5
    for frame in range(frames):
        for n in range(1, 17):
            packet = data(protocol, [frame], frame + 1, n)
            sim.at(start + frame * 23 + n * 0.3, lambda packet=packet: lamp.lan.send(port, packet))

    async def main():
        task = asyncio.create_task(lamp.live.run())
        await lamp.player.run(frames * 23 + 20)
        task.cancel()

    asyncio.run(main())
    assert min(stream.taken for stream in streams) >= frames - 1  # the first finds it asleep


def test_the_board_rests_again_once_the_bursts_are_over(sim, monkeypatch):
    lamp, turns = Lamp(sim, "artnet"), []
    lamp.send(packets.artnet(bytes(4), universe=5))
    lamp.run(5000)
    monkeypatch.setattr(lamp.live, "update", lambda: turns.append(None))

    async def main():
        task = asyncio.create_task(lamp.live.run())
        await asyncio.sleep_ms(100)
        task.cancel()

    asyncio.run(main())
    assert 30 < len(turns) <= 101
