"""The chips on I2C. This file has what they share: how they take their duties."""

from micropython import const

from ...bus.i2c import I2CLink, buffer
from ..kernels import commit
from ..state import State
from .kernels import pack

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..state import Kernel

# A transfer costs about as much as three channels, so a burst bridges gaps up to that size.
_REACH = const(0b1111)


class I2CState(State):
    link_type = I2CLink
    link: I2CLink

    def flush(self) -> None:
        if self.deep:
            self.deep.flush(self.unsent)
            self.unsent = 0
        while self.unsent:
            packed = pack(buffer, self.shown, self.given_codes, self.layout, self.unsent)
            if self.link.burst_write:
                self.link.send(packed & 0xFF)
            else:
                self._send_singly(packed & 0xFF)
            self.unsent &= ~(packed >> 8)

    def probe(self) -> None:
        """No datasheet promises auto-increment, so try it on the first channel's duty."""
        link, part = self.link, self.part
        low = part.duty_register
        if link.burst_write is None:
            link.write(low, 1)
            link.write(low + 1, 2)
            both = link.read(low, 2)
            link.burst_read = both[0] & 7 == 1 and both[1] == 2
            taken = link.takes(bytes((low, 3, 4)))  # one that does not step may refuse
            link.burst_write = taken and link.read(low + 1, 1)[0] == 4

    def kernel(self) -> "Kernel":
        from .kernels_panel import send_frames

        return send_frames

    def make_shortcut(self) -> "tuple[object, ...] | None":
        link, part = self.link, self.part
        reach = _REACH if link.burst_write else 1
        self.layout = bytearray(
            (part.duty_register, part.duty_stride, part.duty_low_bits, part.sinks, reach)
        )
        if not (link.burst_write and hasattr(link.bus, "readfrom_mem_into")):
            return None
        taking = (commit, self.buffered, self.shown, part.channels)
        recipe = self.deep.recipe() if self.deep else taking + (pack, self.given_codes, self.layout)
        return (link.bus, link.address, self.shown, part.channels) + recipe

    def _send_singly(self, size: int) -> None:
        register = buffer[0]
        at = 0
        while at < size - 1:
            if at % self.part.duty_stride < 2:  # skip the current register between two duties
                self.link.write(register + at, buffer[at + 1])
            at += 1
