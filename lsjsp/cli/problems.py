"""Some commands solve nothing, and need only the one problem that their arguments describe."""

from argparse import Namespace
from collections.abc import Callable

from lsjsp.files.account import Account
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import expand, is_sweep
from lsjsp.lab.config.planner import Planner, tell
from lsjsp.lab.config.schema import RunConfig
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem


def one_config(
    options: Namespace, arguments: list[str], say: Callable[[str], object] = tell
) -> tuple[Planner, RunConfig]:
    """Return the config of the arguments, and the planner that has read its files. `say` is told how."""
    if is_sweep(arguments):
        raise InputError("this command takes one problem, not a sweep")
    planner = Planner(Composer(options.config_dir), say)
    (overrides,) = expand(arguments)
    return planner, planner.completed(overrides).settings.config


def one_problem(
    options: Namespace, arguments: list[str], say: Callable[[str], object] = tell
) -> tuple[Problem, Account]:
    """Return the problem of the arguments, and the account of how its file was read."""
    planner, config = one_config(options, arguments, say)
    return planner.problem(config), planner.read(config).account
