"""A connected board, reached through mpremote."""

import argparse
import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from functools import partial

from mpremote.commands import CommandError, do_connect
from mpremote.main import State
from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from mpsled_tools import UserError
from mpsled_tools.mpy import Target

_OLDEST = (1, 23)
_PATIENCE_S = 60


def add_port_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        default="auto",
        help="anything that `mpremote connect` takes (default: the first USB serial port)",
    )


@contextmanager
def connect(port: str) -> Iterator[SerialTransport]:
    """Stop the board's program, yield its raw REPL, and restart the board afterwards.

    There is no soft reset on the way in. It would stop the timer with which a stopped controller
    feeds its watchdog, but not the watchdog.
    """
    board = _open(port)
    try:
        try:
            with redirect_stdout(io.StringIO()):  # mpremote prints the bytes it did not expect
                board.enter_raw_repl(soft_reset=False)
        except TransportError:
            raise UserError(f"{board.device_name} does not answer as a MicroPython board")
        # mpremote allows a command 10 s, which a slow file system or an emulator can outlast.
        board.exec_raw = partial(board.exec_raw, timeout=_PATIENCE_S)
        board.serial.timeout = _PATIENCE_S
        try:
            yield board
        except UserError:
            _restart(board)  # a refusal must not leave the board's own program stopped
            raise
        _restart(board)
    except TransportExecError as error:
        raise UserError(f"the board said: {error.error_output.strip().splitlines()[-1]}")
    except (TransportError, OSError) as error:
        raise UserError(f"failed while talking to {board.device_name}: {error}")
    finally:
        with suppress(OSError):  # the port of a restarting board may be gone already
            board.close()


def _open(port: str) -> SerialTransport:
    state = State()
    try:
        do_connect(state, argparse.Namespace(device=[port]))
    except (CommandError, ValueError) as error:
        if port == "auto":
            raise UserError("no board found: plug one in, close whatever uses it, or name its port")
        raise UserError(f"no board at {port}: {error}")
    if state.transport is None:  # `list` is not a port
        raise UserError(f"no board at {port}")
    state.transport.serial.timeout = 10  # some of mpremote's reads would wait for ever
    return state.transport


def _restart(board: SerialTransport) -> None:
    # The pause lets the acknowledgement out before USB goes down.
    board.exec_raw_no_follow("import machine, time\ntime.sleep_ms(100)\nmachine.reset()")


def identify(board: SerialTransport) -> tuple[str, Target]:
    """The board's description of itself, and the .mpy files that it loads."""
    board.exec("from sys import implementation as _i")
    name, version, machine, mpy = board.eval(
        "(_i.name, _i.version[:3], getattr(_i, '_machine', ''), getattr(_i, '_mpy', 0))"
    )
    if name != "micropython" or version < _OLDEST:
        found, needed = (".".join(map(str, numbers)) for numbers in (version, _OLDEST))
        raise UserError(
            f"the board runs {name} {found}; mpsled needs MicroPython {needed} or later"
        )
    return machine, Target.from_board(mpy)
