"""Works out the settings with which an MP3320A blinks or breathes by itself."""

from ..checks import number, refuse

TICK_MS = 16.384
STEPS_US = (None, 2, 4, 8, 16, 32, 64, 128, 256, 512) + tuple(1000 << n for n in range(6))


def ticks(name: str, ms: object, least: int) -> int:
    low = (least - 0.5) * TICK_MS if least else 0
    return max(least, round(number(name, ms, low, 255.4 * TICK_MS) / TICK_MS))


def blink(on_ms: float, off_ms: float) -> "dict[str, object]":
    on = ticks("on_ms", on_ms, 1)
    period = on + ticks("off_ms", off_ms, 1)
    if period > 255:
        raise refuse("on_ms + off_ms", on_ms + off_ms, "at most 4178")
    return _settings(on, period, 2, 2)


def breathe(
    period_ms: float, rise_ms: "float | None", fall_ms: "float | None", steps: int
) -> "dict[str, object]":
    """`steps` is the number of current codes in a ramp."""
    period = ticks("period_ms", period_ms, 2)
    period_us = period * 16384
    up = 0 if rise_ms is None else _step_us("rise_ms", rise_ms, steps)
    down = 0 if fall_ms is None else _step_us("fall_ms", fall_ms, steps)
    room_us = max(2 * steps, min(period_us // 2, period_us - (up + down) * steps))
    longest = max(step for step in STEPS_US if step and step * steps <= room_us)
    up, down = up or longest, down or longest
    ramps_us = (up + down) * steps
    if ramps_us > period_us:
        raise refuse("period_ms", period_ms, f"at least {ramps_us / 1000} for these ramps")
    rest_us = period_us - ramps_us  # shared between top and bottom
    on = min(period - 1, max(1, round((up * steps + rest_us / 2) / 16384)))
    return _settings(on, period, up, down)


def _step_us(name: str, ms: float, steps: int) -> int:
    """The step time that comes nearest to a ramp of `ms`."""
    wanted = number(name, ms, 0, 48 * steps) * 1000 / steps
    return min((abs(step - wanted), step) for step in STEPS_US if step)[1]


def _settings(on: int, period: int, up_us: int, down_us: int) -> "dict[str, object]":
    return {
        "blinking": True,
        "blink_on_ms": on * TICK_MS,
        "blink_period_ms": period * TICK_MS,
        "step_up_us": up_us,
        "step_down_us": down_us,
    }
