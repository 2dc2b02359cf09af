"""A real TCP socket behind a simulated one."""

import select
import socket
from errno import EAGAIN, EINPROGRESS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .lan import Address
    from .tcp import Connection

_WINDOW = 6400  # as much as a board takes in before it has read any
_NOT_YET = (EAGAIN, EINPROGRESS, 10035)  # the last is Windows's


class Relay:
    """Plays the server of a Connection, by passing bytes to and from a real one."""

    def __init__(self, address: "Address", end: "Connection") -> None:
        self._end = end
        self._connected = False
        self._real = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
        self._real.setblocking(False)
        end.on_data = self.pump
        try:
            # MicroPython's unix port takes no tuples.
            self._real.connect(socket.getaddrinfo(address[0], address[1], socket.AF_INET)[0][-1])
        except OSError as error:
            self._judge(error)

    def pump(self) -> bool:
        """Pass on what waits, both ways. False while the connection is still being made."""
        end = self._end
        self._connected = self._connected or self._writable()
        if self._connected and not (end.error or end.closed):
            try:
                if end.received:
                    end.received = end.received[self._real.send(end.received) :]
            except OSError as error:
                self._judge(error)
            end.deaf = bool(end.received)
            try:
                if len(end.unread) < _WINDOW and not end.ended:
                    data = self._real.recv(_WINDOW - len(end.unread))
                    end.send(data) if data else end.hang_up()
            except OSError as error:
                self._judge(error)
        return self._connected

    def close(self) -> None:
        self._real.close()

    def _writable(self) -> bool:
        if not hasattr(select, "poll"):  # Windows
            return any(select.select([], [self._real], [self._real], 0))
        poll = select.poll()
        poll.register(self._real, select.POLLOUT)
        return bool(poll.poll(0))

    def _judge(self, error: OSError) -> None:
        if error.args[0] not in _NOT_YET:
            self._end.reset()
