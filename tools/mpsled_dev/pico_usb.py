"""The host's end of the emulated Pico's USB serial port, and a TCP door to it for mpremote."""

import select
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from rp2040py.usb.cdc import USBCDC


class Console:
    """Bytes to and from the REPL. `on_event` is called on each arrival, and on enumeration."""

    def __init__(self, cdc: USBCDC, on_event: Callable[[], None]) -> None:
        self.received = bytearray()
        self.connected = False
        self._cdc = cdc
        self._on_event = on_event
        self._unsent = bytearray()
        self._room = 0
        self._control_read = cdc.usb.on_endpoint_read
        cdc.usb.on_endpoint_read = self._on_read
        cdc.on_serial_data = self._on_data
        cdc.on_device_connected = self._on_connected

    def send(self, data: bytes) -> None:
        self._unsent += data
        self._deliver()

    def take(self) -> bytes:
        data = bytes(self.received)
        self.received.clear()
        return data

    def unplug(self) -> None:
        """The chip has been reset, and will enumerate again."""
        self.connected = False
        self._room = 0

    def _on_connected(self) -> None:
        self.connected = True
        self._deliver()
        self._on_event()

    def _on_data(self, data: bytes | bytearray) -> None:
        self.received += data
        self._on_event()

    def _on_read(self, endpoint: int, size: int) -> None:
        # rp2040py answers at once with an empty packet, so the firmware would never be left in
        # peace. A real host stays silent until it has something to send.
        if endpoint == self._cdc._out_endpoint:
            self._room = size
            self._deliver()
        elif self._control_read:
            self._control_read(endpoint, size)

    def _deliver(self) -> None:
        if self.connected and self._room and self._unsent:
            packet = self._unsent[: self._room]
            del self._unsent[: self._room]
            self._room = 0
            self._cdc.usb.endpoint_read_done(self._cdc._out_endpoint, packet)


@contextmanager
def serve(console: Console, advance: Callable[[float], float]) -> Iterator[str]:
    """Run the Pico in a thread, with its console on a loopback port, and yield the port's URL.

    `advance(ms)` runs the Pico for at most that long, and returns the milliseconds that it ran.
    """
    done = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(1) as pool:
        pump = pool.submit(_pump, listener, console, advance, done)
        try:
            yield f"socket://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            done.set()
            pump.result()


def _pump(
    listener: socket.socket,
    console: Console,
    advance: Callable[[float], float],
    done: threading.Event,
) -> None:
    client = None
    try:
        while not done.is_set():
            started = time.monotonic()
            ran = advance(2) / 1000
            output = console.take()
            if client and output:
                with suppress(ConnectionError):  # recv() below notices too
                    client.sendall(output)
            # An idle Pico would outrun the wall clock, and its timeouts expire on a prompt host.
            ahead = max(0, ran - (time.monotonic() - started))
            if not select.select([client or listener], [], [], ahead)[0]:
                continue
            if not client:
                client = listener.accept()[0]
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                continue
            data = b""
            with suppress(ConnectionError):
                data = client.recv(4096)
                if sys.platform == "linux":
                    # Or the second of mpremote's two small writes waits 40 ms for this ACK.
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
            console.send(data)
            if not data:
                client.close()
                client = None
    finally:
        if client:
            client.close()
