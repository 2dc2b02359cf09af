"""The watchdog. It cannot be stopped, so a timer feeds it while the controller is."""

import asyncio

import machine

TYPE_CHECKING = False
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
    def __init__(self, timeout_ms: int, mcu: str) -> None:
        self._dog = machine.WDT(timeout=timeout_ms)
        self._mcu = mcu
        self._timer: "machine.Timer | None" = None
        self._fed = False

    def feed(self) -> None:
        self._dog.feed()
        self._fed = True

    def rest(self) -> None:
        """The controller has stopped: feed it from now on."""
        self._start((0,), lambda _: self._dog.feed())

    def stand_by(self) -> None:
        """Ctrl-C in someone else's event loop ends it unseen. So feed it unless a task hangs."""
        # The last timer is the least likely to be the program's. The C3's has had two numbers.
        self._start((2, 1) if self._mcu == "esp32c3" else (3,), self._stand_in)

    def stop_timer(self) -> None:
        if self._timer:
            self._timer.deinit()
            self._timer = None

    def _start(self, esp32_ids: "tuple[int, ...]", callback: "Callable[[object], None]") -> None:
        self.stop_timer()
        for number in (-1,) if self._mcu.startswith("rp2") else esp32_ids:
            try:
                self._timer = machine.Timer(number)
            except ValueError:
                continue
            self._timer.init(period=100, callback=callback)
            return

    def _stand_in(self, _: object) -> None:
        if not (self._fed or _in_a_task()):
            self._dog.feed()
        self._fed = False
