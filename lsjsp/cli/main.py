"""`lsjsp COMMAND` reads the arguments, calls the command, and turns what it raises into a line and an exit status."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import NoReturn

import lsjsp
from lsjsp.cli.help import COMMANDS, EXIT_STATUS, Command, details_of
from lsjsp.cli.terminal import Notices, complain
from lsjsp.lab import garbage
from lsjsp.lab.running import interrupts
from lsjsp.model.errors import InputError, LsjspError, show, suggest


class _Parser(argparse.ArgumentParser):
    """This parser raises its errors, and makes the end of its help only when that is shown."""

    make_epilog: Callable[[], str] | None = None

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")

    def format_help(self) -> str:
        if self.make_epilog:
            self.epilog = self.make_epilog()
        return super().format_help()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    _prepare_process()
    try:
        return _dispatch(sys.argv[1:] if arguments is None else arguments)
    except LsjspError as error:
        complain(str(error))
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return interrupts.exit_code()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush would fail too
        return 1
    except OSError as error:
        complain(f"{error.filename or 'the system'}: {error.strerror or error}")
        return 1


def _prepare_process() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", line_buffering=True)
    logger = logging.getLogger("lsjsp")
    logger.handlers = [Notices()]
    logger.propagate = False
    interrupts.install()
    garbage.collect_rarely()


def _dispatch(arguments: Sequence[str]) -> int:
    arguments = arguments or ["--help"]
    name = arguments[0]
    if name not in COMMANDS and not name.startswith("-"):
        raise InputError(f"unknown command {show(name)}; {suggest(name, COMMANDS)}")
    try:
        options, left_over = _make_parser(arguments).parse_known_args(arguments)
    except SystemExit:  # it has printed the help or the version
        return 0
    # A subcommand's positional arguments end at its first option, but overrides may follow that too.
    unknown_options = [argument for argument in left_over if argument.startswith("-")]
    if unknown_options:
        raise InputError(f"unrecognized arguments: {' '.join(unknown_options)}; see lsjsp {options.command} --help")
    options.overrides = [*options.overrides, *left_over]
    function = resolve_name(COMMANDS[options.command].function)
    return int(function(options))


def _make_parser(arguments: Sequence[str]) -> _Parser:
    parser = _Parser(
        prog="lsjsp",
        usage="lsjsp COMMAND [key=value ...]",
        epilog=f"lsjsp COMMAND --help tells more.\n{EXIT_STATUS}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"lsjsp {lsjsp.__version__}")
    subparsers = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", prog="lsjsp", required=True)
    for name, command in COMMANDS.items():
        subparser = subparsers.add_parser(
            name, help=command.summary, description=command.summary, formatter_class=parser.formatter_class
        )
        subparser.make_epilog = partial(details_of, name, arguments)
        _add_arguments(subparser, command)
    run, bench, ui = (subparsers.choices[name] for name in ("run", "bench", "ui"))
    for sweeping in (run, bench):
        sweeping.add_argument("-m", "--multirun", action="store_true", help="run as a sweep, even without swept values")
    run.add_argument("-c", "--cfg", choices=("job", "hydra", "all"), help="print the config, and run nothing")
    run.add_argument("--resolve", action="store_true", help="with --cfg: fill in interpolations")
    ui.add_argument("-p", "--port", type=int, help="the same as port=")
    return parser


def _add_arguments(parser: _Parser, command: Command) -> None:
    if command.subject:
        parser.add_argument("subject", metavar=command.subject)
    parser.add_argument("overrides", nargs="*", default=[], metavar="key=value")
    if command.composes:
        description = "a folder of your own configs"
        parser.add_argument(
            "-cd", "--config-dir", action="append", default=[], type=Path, metavar="DIR", help=description
        )
