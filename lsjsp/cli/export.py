"""`lsjsp export` writes instances to files, for other programs and other people."""

import os
from argparse import Namespace
from pathlib import Path

from lsjsp.cli.problems import one_problem
from lsjsp.files.disk import user_path
from lsjsp.files.instances import write_instance
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import expand, is_sweep
from lsjsp.lab.config.planner import Planner
from lsjsp.lab.config.shell import native, near
from lsjsp.lab.sharing.library import VALUES, Entry, write_library
from lsjsp.model.errors import InputError


def export(options: Namespace) -> int:
    """Write one instance to a name with an ending, or a library of problems to a folder."""
    target = user_path(native(options.subject))
    is_folder = not target.suffix or target.is_dir() or options.subject.endswith(("/", os.sep))
    is_empty_folder = target.is_dir() and not any(target.iterdir())
    if target.exists() and not is_empty_folder:
        raise InputError(f"{options.subject} exists already; delete it, or choose another name")
    if is_folder:
        _export_library(options, target)
    elif is_sweep(options.overrides):
        raise InputError(f"a sweep is written to a folder; give a name without an ending, such as {target.stem}")
    else:
        problem, _ = one_problem(options, options.overrides)
        write_instance(problem.instance, target)
        print(f"Wrote {options.subject}")
    return 0


def _export_library(options: Namespace, folder: Path) -> None:
    planner = Planner(Composer(options.config_dir))
    configs = (planner.completed(cell).settings.config for cell in expand(options.overrides))
    written = write_library(folder, [Entry.of(planner, config) for config in configs])
    proven_count = sum(entry.known.proven for entry in written)
    print(f"Wrote {len(written)} problem(s), {proven_count} of them with a proven optimum: {near(folder / VALUES)}")
    unsolved_count = sum(entry.schedule is None for entry in written)
    if unsolved_count:
        print(f"{unsolved_count} of them have no schedule. A run with the same keys stores the best one that it finds.")
