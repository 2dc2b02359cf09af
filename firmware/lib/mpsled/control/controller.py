"""Controller: runs a board's effects, inputs and streams, and keeps the lamp safe."""

import asyncio
import sys
from time import ticks_diff, ticks_ms

import machine
from micropython import const

from ..checks import refuse
from ..health.monitor import FaultMonitor
from ..light.effects import Solid

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine

    from ..board.board import Board
    from ..health.monitor import Event
    from .lights import Lights
    from .live.live import Live
    from .remember import Memory
    from .rules import Input, Rules
    from .watchdog import Watchdog
    from .wifi import WiFi

    Work = Coroutine[object, None, object]
    Job = Work | Callable[[], Work]

_TICK_MS = const(20)
_CALM_TICK_MS = const(100)  # while nothing is on the move: each waking costs a Pico half a ms
_FULL = const(32768)
_DIM_STEP = const(1024)  # of the limit in a tick: down in about half a second


class Controller:
    """Starts the board. `monitor` is its FaultMonitor; `crash` is an effect's or task's error."""

    def __init__(
        self, board: "Board", on_event: "Callable[[Event], object] | None" = print
    ) -> None:
        described = board.description
        self.board = board
        self.crash: "BaseException | None" = None
        self.wifi: "WiFi | None" = None
        self.live: "Live | None" = None
        self.lights: "Lights" = {}  # type: ignore[assignment]
        self._cues = list(described.cues)  # those still to start
        self._rules: "Rules | None" = None
        self._memory: "Memory | None" = None
        self._watchdog: "Watchdog | None" = None
        self._jobs: "list[Job]" = []
        self._tasks: "dict[asyncio.Task[object], Work]" = {}  # empty while it is stopped
        self._limit = _FULL
        self._age_ms = self._cooling_ms = 0
        from ..memory import SetUp

        with SetUp():
            board.start()
            if described.wifi or described.live:
                from .network import connect

                connect(self)
            pins = [machine.Pin(pin) for pin in described.monitor.pins]
            self.monitor = FaultMonitor(board.chips, described.monitor.period_ms, pins, on_event)
            if described.inputs or any(cue.when for cue in self._cues):
                self._take_inputs()
            if described.lights:
                from .lights.start import start

                self.lights, self._memory = start(board, self._rules, self._memory)
            if self._memory and self._rules:
                self._rules.forget()
            if described.broker:
                from .home.start import join

                join(self)

    @property
    def inputs(self) -> "dict[str, Input]":
        """Each input by name, with its `value`. `fault` is built in."""
        return (self._rules or self._take_inputs()).inputs

    def add_task(self, job: "Job") -> None:
        """Run a coroutine beside the effects. If it raises, the lamp goes to its safe level.

        Given the async function and not its coroutine, it starts again with each run().
        """
        if not (callable(job) or hasattr(job, "send")):
            raise refuse("a task", job, "an async function or its coroutine")
        if self._tasks:
            self._start(self._mind(job))
        if callable(job) or not self._tasks:
            self._jobs.append(job)

    def run(self) -> None:
        """Play until Ctrl-C, which leaves the light as it is and the REPL usable."""
        try:
            asyncio.run(self._play(False))
        except KeyboardInterrupt:
            self._close_tasks()  # MicroPython leaves them queued, and does not run their clean-up
            asyncio.new_event_loop()
            if self._watchdog:
                self._watchdog.rest()

    async def main(self) -> None:
        """What run() runs, for a program with an event loop of its own."""
        await self._play(True)

    async def _play(self, guest: bool) -> None:
        from ..memory import SetUp

        with SetUp():
            tasks = self._begin(guest)
        try:
            last = ticks_ms()
            while True:
                await asyncio.sleep_ms(_TICK_MS if self._moving() else _CALM_TICK_MS)
                if self._tasks is not tasks:  # left over from before a Ctrl-C
                    raise asyncio.CancelledError
                for task in tasks:
                    if task.done():
                        del tasks[task]
                        try:
                            await task  # raises an error of the controller's own
                        except asyncio.CancelledError as error:  # which we did not ask for
                            self._fall_back(error, "a task")
                        break
                now = ticks_ms()
                self._tick(ticks_diff(now, last))
                last = now
        except Exception:
            if self._watchdog:
                self._watchdog.stop_timer()  # so that the board restarts
            raise
        finally:
            if self._tasks is tasks:
                self._tasks = {}
                self.board.player.held = []
                for task in tasks:
                    task.cancel()

    def _begin(self, guest: bool) -> "dict[asyncio.Task[object], Work]":
        board = self.board
        self._close_tasks()
        if board.description.watchdog_ms and not self._watchdog:
            from .watchdog import Watchdog

            self._watchdog = Watchdog(board.description.watchdog_ms, board.mcu)
        if self._watchdog:
            self._watchdog.stop_timer()
            if guest:
                self._watchdog.stand_by()
        if not board.description.has_effects and board.player.playing():
            self._cues = []
        board.player.held.extend(cue.effect for cue in board.description.cues if cue.when)
        self._start_cues(0)
        if self.lights:
            self.lights.begin()
        if self._rules:
            self._rules.begin()
        self._start(self._mind(board.player.run, True))
        self._start(self.monitor.run())
        if self._rules:
            self._start(self._mind(self._rules.listen, True))
        if self.wifi:
            self._start(self.wifi.run())
        if self.live:
            self._start(self._mind(self.live.run))
        for job in self._jobs:
            self._start(self._mind(job))
        self._jobs = [job for job in self._jobs if callable(job)]
        return self._tasks

    def _start(self, work: "Work") -> None:
        self._tasks[asyncio.create_task(work)] = work

    def _close_tasks(self) -> None:
        tasks, self._tasks = self._tasks, {}
        self.board.player.held = []
        for work in tasks.values():
            try:
                work.close()
            except RuntimeError:  # its clean-up awaits something
                pass

    async def _mind(self, job: "Job", again: bool = False) -> None:
        while True:
            try:
                await (job() if callable(job) else job)
                return
            except Exception as error:
                self._fall_back(error, "an effect" if again else "a task")
            if not again:
                return

    def _fall_back(self, error: BaseException, culprit: str) -> None:
        """Hold the safe level. Switches still work, and so does dimming for heat."""
        board, panel = self.board, self.board.panel
        self.crash = error
        self._cues = [cue for cue in self._cues if cue.when]
        if self.live:
            self.live.close()
        if self.lights:
            self.lights.distrust()
        panel.brightness = board.description.brightness
        board.adopted = [
            chip for chip in board.chips if not (chip.state.is_on() or chip.state.latched)
        ]
        for hopeless in (False, True):  # the second time, it was an input's effect that raised
            panel.levels = bytes(len(panel))  # an effect may have resized it
            try:
                board.player.stop()
                board.player.play(Solid(board.description.safe_level))
                if self._rules:
                    self._rules.distrust(hopeless)
                board.player.refresh()
                break
            except Exception:
                if hopeless:
                    raise
        print(f"mpsled: {culprit} crashed; holding the safe level")
        sys.print_exception(error)  # type: ignore[arg-type]

    def _moving(self) -> bool:
        if self._cues or self._limit < _FULL or self.board.adopted:
            return True
        return self._rules is not None and self._rules.eager

    def _tick(self, step_ms: int) -> None:
        if self._watchdog:
            self._watchdog.feed()
        if self._cues:
            self._start_cues(step_ms)
        if self._rules:
            self._rules.tick(step_ms)
        if self._memory:
            self._memory.tick(step_ms, not (self._rules and self._rules.settling_us()))
        while self.board.adopted:  # in standby; they join now that they hold a frame
            try:
                self.board.adopted.pop().on()
            except OSError:
                pass  # it stays pending
        self._follow_heat(step_ms)

    def _take_inputs(self) -> "Rules":
        from .rules import Rules

        self._rules = rules = Rules(self.board, self.monitor)
        kept = {
            each.name: rules.inputs[each.name]
            for each in self.board.description.inputs
            if each.remember
        }
        if kept:
            from .remember import Memory

            self._memory = Memory(kept)  # type: ignore[arg-type]
        return rules

    def _start_cues(self, step_ms: int) -> None:
        self._age_ms += step_ms
        while self._cues and self._cues[0].after_ms <= self._age_ms:
            cue = self._cues.pop(0)
            if cue.when and self._rules:
                self._rules.add(cue)
            else:
                cue.play(self.board.player)

    def _follow_heat(self, step_ms: int) -> None:
        """Heat has a limit of its own, which multiplies whatever else asks for light."""
        settings = self.board.description.monitor
        if self.monitor.hot():
            self._cooling_ms = settings.cool_ms + 1
        elif self._cooling_ms:
            self._cooling_ms = max(0, self._cooling_ms - step_ms)
        if self._cooling_ms:
            self._limit = max(settings.hot_brightness * _FULL // 255, self._limit - _DIM_STEP)
        elif self._limit < _FULL:
            self._limit = min(_FULL, self._limit + _DIM_STEP)
        else:
            return
        self.board.panel.limit = self._limit
