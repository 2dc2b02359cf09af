"""The `mpsled` command: picks a subcommand, and turns mistakes into one line."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Callable, Sequence
from typing import NoReturn

from mpsled import __version__
from mpsled_tools import UserError

# Each is a module of this package with add_arguments(parser) and run(args) -> exit status.
COMMANDS = {
    "sim": "run the controller, a script or a REPL on simulated chips, and draw their light",
    "check": "find the faults in a board file, or say what the board can do",
    "schema": "print a JSON Schema of board files, for editors",
    "flash": "install the package, the controller and a board file on a connected board",
    "resistors": "choose the ISET and address resistors for a chip",
    "decode": "explain bytes captured from an MPQ7225 bus",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # whose encoding may lack a board name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    return report_errors(lambda: _dispatch(words))


def _dispatch(words: list[str]) -> int:
    parser = _Parser(prog="mpsled", description="Host tools for the mpsled LED drivers.")
    parser.add_argument("--version", action="version", version=f"mpsled {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        # Only the chosen one is imported, so that none waits for another's libraries.
        if words[:1] == [name]:
            module = importlib.import_module(f"mpsled_tools.{name}")
            module.add_arguments(command)
            command.set_defaults(command=module.run)
    args, extra = parser.parse_known_args(words or ["--help"])
    logins = [getattr(args, name, None) for name in ("wifi", "mqtt_user")]
    if extra and logins != [None, None]:  # unquoted: one may be the password
        parser.error("too many arguments: flash asks for a password, and takes none here")
    if extra:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    return args.command(args)


def report_errors(action: Callable[[], int]) -> int:
    """Return the action's exit status, or say in one line why it could not finish."""
    try:
        status = action()
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        message, status = "interrupted", 130
    except UserError as error:
        message, status = str(error), 1
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        status = 1
    print("mpsled:", " ".join(message.splitlines()), file=sys.stderr)
    return status
