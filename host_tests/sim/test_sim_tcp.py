"""The shim's TCP sockets, held to modlwip.c and the esp32 port's modsocket.c."""

import errno

import pytest

SERVER = "192.0.2.1", 1883


def connecting(address=SERVER):
    import usocket

    stream = usocket.socket(usocket.AF_INET, usocket.SOCK_STREAM)
    stream.setblocking(False)
    assert failure(stream.connect, address) == errno.EINPROGRESS
    return stream


def failure(call, *arguments):
    with pytest.raises(OSError) as caught:
        call(*arguments)
    return caught.value.args[0]


@pytest.fixture
def pair(sim):
    ends = []
    sim.network.servers[SERVER] = ends.append
    stream = connecting()
    assert stream.write(b"early") is None
    sim.advance(10)
    return stream, ends[0]


def test_reads_give_none_then_bytes_then_0_at_the_end(pair):
    (stream, end), buffer = pair, bytearray(4)
    assert stream.readinto(buffer) is None
    end.send(b"abcdef")
    end.hang_up()
    assert [stream.readinto(buffer, 5) for _ in range(3)] == [4, 2, 0] and buffer == b"efcd"
    stream.close()
    assert end.closed and failure(stream.readinto, buffer) == errno.EBADF


def test_a_write_takes_what_there_is_room_for(pair):
    stream, end = pair
    assert stream.write(b"abcdef", 1, 3) == 3 and end.received == b"bcd"
    end.deaf = True
    assert [stream.write(bytes(4000)) for _ in range(3)] == [4000, 2400, None]


def test_a_pico_w_blocks_once_it_is_out_of_segments(sim, pair):
    stream, end = pair
    end.deaf = True
    assert [stream.write(b"x") for _ in range(32)] == [1] * 32
    assert failure(stream.write, b"x") == errno.ENOMEM and sim.now_us > 10_000_000


def test_a_connection_goes_silent_with_its_link(sim, pair):
    stream, end = pair
    sim.network.lose()
    end.send(b"lost")
    assert (stream.write(b"x"), stream.readinto(bytearray(4)), end.received) == (1, None, b"")
    stream.close()
    assert not end.closed


def test_an_address_where_nobody_answers_fails_late_and_a_name_at_once(sim):
    stream = connecting()
    sim.advance(10_000)
    assert stream.write(b"x") is None
    sim.advance(11_000)
    assert failure(stream.write, b"x") == errno.ECONNABORTED
    with pytest.raises(ValueError):
        connecting(("broker.invalid", 1883))
