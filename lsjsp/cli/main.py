"""`lsjsp COMMAND`: arguments in, exit status out."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import lsjsp
from lsjsp.cli.help import COMMANDS, EXIT_STATUS
from lsjsp.cli.terminal import Notices, complain
from lsjsp.lab import garbage
from lsjsp.lab.running import interrupts
from lsjsp.model.errors import InputError, LsjspError, show, suggest


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> None:  # type: ignore[override]
        raise InputError(f"{message}; see {self.prog} --help")


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", line_buffering=True)
    logger = logging.getLogger("lsjsp")
    logger.handlers, logger.propagate = [Notices()], False
    interrupts.install()
    garbage.collect_rarely()
    try:
        return _dispatch(arguments)
    except LsjspError as error:
        complain(str(error))
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return interrupts.exit_code()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        complain(f"{error.filename or 'the system'}: {error.strerror or error}")
        return 1


def _dispatch(arguments: Sequence[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        lines = [f"  {name:<7} {command.summary}" for name, command in COMMANDS.items()]
        print(
            "usage: lsjsp COMMAND [key=value ...]\n",
            *lines,
            "\nlsjsp COMMAND --help tells more.",
            EXIT_STATUS,
            sep="\n",
        )
        return 0
    if arguments[0] == "--version":
        print(f"lsjsp {lsjsp.__version__}")
        return 0
    name = arguments[0]
    if name not in COMMANDS:
        raise InputError(f"unknown command {show(name)}; {suggest(name, COMMANDS)}")
    command = COMMANDS[name]
    parser = _Parser(
        f"lsjsp {name}",
        description=command.summary,
        epilog=command.details,
        formatter_class=argparse.RawTextHelpFormatter,
    )
    if command.subject:
        parser.add_argument("subject", metavar=command.subject)
    parser.add_argument("overrides", nargs="*", metavar="key=value")
    if command.composes:
        parser.add_argument(
            "-cd",
            "--config-dir",
            action="append",
            default=[],
            type=Path,
            metavar="DIR",
            help="a folder of your own configs",
        )
    if name in ("run", "bench"):
        parser.add_argument("-m", "--multirun", action="store_true", help="run as a sweep, even without swept values")
    if name == "run":
        parser.add_argument("-c", "--cfg", choices=("job", "hydra", "all"), help="print the config, and run nothing")
        parser.add_argument("--resolve", action="store_true", help="with --cfg: fill in interpolations")
    if name == "ui":
        parser.add_argument("-p", "--port", type=int, help="the same as port=")
    options = parser.parse_intermixed_args(arguments[1:])
    module, _, function = command.entry.partition(":")
    return int(getattr(import_module(f"lsjsp.cli.{module}"), function)(options))
