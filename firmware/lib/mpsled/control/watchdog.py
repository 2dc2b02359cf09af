"""The watchdog. It cannot be stopped, so a timer feeds it while the controller is."""

import asyncio

import machine
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable


def _in_a_task() -> bool:
    """True if the timer has cut into a task, and false at the REPL or in an idle loop."""
    try:
        task = asyncio.current_task()
    except RuntimeError:
        return False
    if not hasattr(task, "coro"):
        return task is not None
    # After Ctrl-C, MicroPython still names the last task. Only a running one refuses this.
    try:
        task.coro.pend_throw(None)  # type: ignore[union-attr]
    except ValueError:
        return True
    return False


class Watchdog:
    # One for all, as the MCU has one watchdog: an earlier controller's timer would hide a hang.
    timer: "machine.Timer | None" = None

    def __init__(self, timeout_ms: int, mcu: str) -> None:
        self._dog = machine.WDT(timeout=timeout_ms)
        self.mcu = mcu
        self._fed = False

    def feed(self) -> None:
        self._dog.feed()
        self._fed = True

    def rest(self) -> None:
        """The controller has stopped: feed it from now on."""
        self._start(lambda _: self._dog.feed())

    def stand_by(self) -> None:
        """Ctrl-C in someone else's event loop ends it unseen. So feed it unless a task hangs."""
        self._start(self._stand_in)

    def stop_timer(self) -> None:
        if Watchdog.timer:
            Watchdog.timer.deinit()
            Watchdog.timer = None

    def _start(self, callback: "Callable[[object], None]") -> None:
        self.stop_timer()
        # An ESP32's last timer is the least likely to be the program's.
        number = -1 if self.mcu.startswith("rp2") else 3
        if self.mcu == "esp32c3":  # its second is number 2 in v1.23, and number 1 since
            try:
                number = 1 if machine.Timer(2) is machine.Timer(0) else 2
            except ValueError:
                number = 1
        Watchdog.timer = machine.Timer(number, period=100, callback=callback)

    def _stand_in(self, _: object) -> None:
        if not (self._fed or _in_a_task()):
            self._dog.feed()
        self._fed = False
