"""Cases for the kernels of chips/, bus/ and health/."""

from array import array

from kernel_rig import Thing, numbers

_TABLE = bytes(numbers(256, 256, 9))  # any table serves as a CRC's


def _duties(count=16, seed=1, below=4096):
    return array("H", numbers(count, below, seed))


def commit(call):
    source, shown = _duties(20), _duties(16, 2)
    shown[1], shown[4] = source[4], source[7]
    call(source, 3, _duties(16, 3), shown, 16)


def pack(call):
    for layout, unsent in (
        (b"\x0b\x03\x04\x01\x03", 0b1011000),
        (b"\x0b\x03\x04\x02\x01", 0b0110),
        (b"\x12\x02\x03\x01\x07", 0x8000),
    ):
        call(bytearray(16), _duties(below=2048), bytes(numbers(16, 64)), layout, unsent)


def split(call):
    values = array("H", [9, 0, 1, 17, 40, 100, 999, 65520])
    buffers = (_duties(7), b"\x3f" * 7, bytearray(7), _duties(7, 2), _duties(7, 3))
    call(values, 1, buffers, 7, 16)
    call(values, 1, buffers, 7, 16)


def pack__deep(call):
    for layout, unsent in ((b"\x0a\x00\x04\x02", 0b10100), (b"\x0e\x04\x03\x01", 0b1111)):
        call(bytearray(20), _duties(below=2048), bytes(numbers(16, 64)), layout, unsent)


def _state(shortcut, **more):
    state = Thing(shortcut=shortcut, link=Thing(stumbled=0), doubted=[], **more)
    state.doubt = state.doubted.append
    return state


def send_frames__i2c(call):
    def take(values, first, a, b, c):
        return values[first]

    def pack(out, shown, codes, layout, unsent):
        out[0], out[1], out[2] = 11, unsent & 0xFF, 0xFF
        return (unsent & -unsent) << 8 | 3

    def writeto(address, data):
        bus.log.append((address, bytes(data)))
        return len(data) - (address == 0x33)

    def readfrom_mem_into(address, register, into):
        into[0] = 0x3F if address == 0x34 else 1

    def state(address, witness):
        guard = Thing(after_send=lambda: bus.log.append("after"))
        shortcut = (bus, address, None, 2, take, 0, 0, 0, pack, None, None)
        return _state(shortcut, witness=witness, guard=guard)

    bus = Thing(log=[], writeto=writeto, readfrom_mem_into=readfrom_mem_into)
    values = array("H", [5, 0, 0, 0, 6, 0, 1, 0])
    well = [state(0x30, 0), state(0x31, 0), state(0x32, 0x3F0C)]
    call(well + [state(0x33, 0)], 0, values, 0)  # the last write is cut short
    call([well[0], state(0x34, 0x3F0C)], 1, values, 4)  # its witness tells of a reset
    call([well[0], _state(None)], 0, values, 0)


def next_write(call):
    for unsent, burst in ((1, 1), (0b110, 1), (0b1001000, 1), (0xE000, 1), (0xF0, 0)):
        call(unsent, burst)


def send_frames__uart(call):
    def relay(wire, before, head, register, words, first):
        wire.append((before, head, register, first))
        return 5 if len(wire) == failing else 0

    def commit(values, first, buffered, shown, count):
        return values[first >> 4]

    for failing in (0, 3):
        port = Thing(wire=[], relay=relay, burst=True, fields=array("H", [failing]))
        port.tell = lambda wire=port.wire: wire.append("told")
        states = [_state((port, address, commit, None, None, None)) for address in (2, 9)]
        call(states + [_state(None)], 0, array("H", [0x8013, 0x0300]), 0)


def _crc(data, crc=0xFF):
    for byte in data:
        crc = _TABLE[crc ^ byte]
    return crc


def _reply(data=b"", status=0x88):
    """With the check byte that makes the whole come to 0."""
    body = bytes([status]) + data
    return body + bytes([_crc(body) ^ _TABLE.index(b"\0")])


def _wire(replies, words, piece=99):
    """A UART that echoes, gives the next of `replies` to each request, and reads `piece` bytes."""
    waiting = []

    def write(data, size):
        uart.sent.append(bytes(data[:size]))
        waiting.extend(uart.sent[-1] + replies.pop(0))
        return size

    def readinto(into, size):
        size = min(size, len(waiting), piece)
        for i in range(size):
            into[i] = waiting.pop(0)
        return size or None

    uart = Thing(sent=[], write=write, readinto=readinto, any=lambda: len(waiting))
    fields = array("H", [0, 0, 1, 0, 300, 1, 2] + [0] * 17)
    return uart, bytearray(b"\x55" + bytes(11)), _TABLE, fields, words


def _exchanges():
    """A head and its reply: a write, a read, a bad CRC, a bad status, a short reply, and none."""
    return (
        (0x32, _reply()),
        (0x36, _reply(b"\x01\x02\xfe\x0f")),
        (0x31, b"\x88\x00"),
        (0x31, _reply(status=0x81)),
        (0x35, b"\x88"),
        (0x31, b""),
    )


def exchange(call):
    for head, reply in _exchanges():
        call(_wire([reply], _duties(4), 7), head, 0x0B)


def relay(call):
    wire = _wire([_reply(), _reply()], None)
    for before, head in ((0, 0x23), (0x23, 0x51), (0x51, 0)):
        call(wire, before, head, 9, _duties(8), 3)
    wire[3][1] = 1  # broken
    call(wire, 0, 0x23, 9, _duties(8), 0)


def _pl011(replies):
    """UART 1 of an RP2040, and its clock."""
    waiting, clock = [], [1000]

    def read(address):
        if address == 0x40054028:
            clock[0] += 40
            return clock[0]
        if address == 0x40038018:
            if not waiting and block.sent[-1:] not in ([], ["answered"]):
                block.sent.append("answered")
                waiting.extend(replies.pop(0))
            return 0 if waiting else 0x10
        return waiting.pop(0) if address == 0x40038000 else block.others[address - 0x40038000 >> 2]

    def write(address, value):
        if address == 0x40038000:
            block.sent.append(value)
            waiting.append(value)
        else:
            block.others[address - 0x40038000 >> 2] = value

    block = Thing(read=read, write=write, sent=[], others=[0x50] * 18)
    return block


def exchange__rp2040(call):
    for head, reply in _exchanges():
        call.registers = _pl011([reply])
        call(_wire([], bytearray(numbers(8))), head, 0x0B)


def relay__rp2040(call):
    call.registers, wire = _pl011([_reply(), _reply()]), _wire([], None)
    for before, head in ((0, 0x23), (0x23, 0x51), (0x51, 0)):
        call(wire, before, head, 9, bytearray(numbers(16)), 3)
    wire[3][1] = 1  # broken
    call(wire, 0, 0x23, 9, bytearray(8), 0)


def read_mpq7225(call):
    def relay(wire, before, head, register, words, first):
        wire.append((before, head, register))
        if before:
            words[:] = array("H", replies.pop(0))
        return 0

    settings, shown, codes = _duties(4, 5, 65536), _duties(), bytes(numbers(16, 64))
    for channel, replies in (  # noqa: B007
        (4, [settings, shown[4:8], [0, 0, 0x8BFF, 1]]),
        (20, [settings, list(codes[5:9]), [0, 0, 0x0400, 0]]),
        (0, [[0] * 4] * 2),
    ):
        port = Thing(wire=[], relay=relay, words=_duties(4))
        call(Thing(shortcut=(port, 3, None, None, shown, settings), codes=codes), channel)
