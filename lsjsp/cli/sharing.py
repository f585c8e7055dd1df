"""`lsjsp pack`, `lsjsp merge` and `lsjsp rerun`."""

from argparse import Namespace
from pathlib import Path

from lsjsp.cli.run import single
from lsjsp.cli.store import folder_of_run, references_of, settings
from lsjsp.files.disk import user_path
from lsjsp.files.python import Definition
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import FUNCTION_KEYS, key_of, take
from lsjsp.lab.config.problem_code import find_definition
from lsjsp.lab.config.shell import pasteable
from lsjsp.lab.report.results_table import ENDING
from lsjsp.lab.sharing import merge as merging
from lsjsp.lab.sharing.comparison import compared
from lsjsp.lab.sharing.pack import write_pack
from lsjsp.lab.sharing.rerun import plan_again
from lsjsp.lab.sharing.table import write_results
from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError
from lsjsp.model.values import as_name

_RERUN_KEYS = ("references", "pages", "hydra.run.dir", "timeout.startup", "timeout.run", *FUNCTION_KEYS.values())


def pack(options: Namespace) -> int:
    """Write an experiment's runs into one file: whole into a .zip, or their results alone into a table."""
    values = settings(options.overrides, "experiment", "references", "source")
    file = user_path(options.subject)
    is_table = file.name.lower().endswith(ENDING)
    with_source = values.get("source", False)
    if not isinstance(with_source, bool):
        raise InputError("source must be true or false")
    if file.suffix.lower() != ".zip" and not is_table:
        raise InputError(f"{file} is no name for a pack; give one that ends in .zip, or in {ENDING} for a table")
    if is_table and with_source:
        raise InputError("a table of results holds no source code; leave out source, or write a .zip")
    if file.exists():
        raise InputError(f"{file} exists already; delete it, or choose another name")
    store = Store(values["uri"], create=False)
    if is_table:
        names, count = write_results(store, values["experiment"], references_of(values), file)
    else:
        names, count = write_pack(store, values["experiment"], references_of(values), file, with_source)
    print(f"Wrote {file}: {count} run(s) of {', '.join(names)}, in {file.stat().st_size / 1000:,.0f} kB.")
    print(_what_to_do_with(file, is_table, with_source))
    return 0


def _what_to_do_with(file: Path, is_table: bool, with_source: bool) -> str:
    if is_table:
        content = "It holds the values and curves of checked schedules, and no instances, schedules or source code."
        return f"{content}\nTo ship it, put it beside the suite's file, and add this line there: pack: {file.name}"
    if with_source:
        content = (
            "It holds the instances' data, and your own solvers' source. Read that for secrets before you share it."
        )
    else:
        content = "It holds the instances' data, and no source code. To add that of your own solvers, give source=true."
    return f"{content}\nTo read it: {pasteable(['lsjsp', 'merge', file.name])}"


def merge(options: Namespace) -> int:
    """Add a pack or another outputs folder to the store."""
    values = settings(options.overrides, "experiment", "references", "functions")
    trusted = _trusted_functions(values.get("functions") or [])
    # Here `experiment` picks from the source, and does not stand for tracking.experiment.
    picked, _ = take(options.overrides, ["experiment"])
    into = values.get("tracking.experiment")
    merged = merging.merge(
        user_path(options.subject),
        values["uri"],
        references_of(values),
        only=picked.get("experiment"),
        into=None if into is None else as_name(into, "tracking.experiment"),
        trusted=trusted,
    )
    _print_merged(merged)
    report_command = ["lsjsp", "report", "experiment=" + ",".join(merged.added)]
    if values.get("tracking.uri"):
        report_command.append(f"tracking.uri={redacted(values['tracking.uri'])}")
    print(f"compare   {pasteable(report_command)}")
    return 0


def rerun(options: Namespace) -> int:
    """Make a run again. Exit status 1 says that the schedule differs."""
    # A solver's settings, such as a secret that was not stored, are left for the solver to check.
    other_overrides = [override for override in options.overrides if not key_of(override).startswith("solver.")]
    values = settings(other_overrides, *_RERUN_KEYS)
    folder = folder_of_run(options.subject, values["uri"])
    if "hydra.run.dir" in values and Path(values["hydra.run.dir"]).resolve() == folder.resolve():
        raise InputError("that would overwrite the run that is compared with; give hydra.run.dir another folder")
    composer, spec = plan_again(folder, options.config_dir, options.overrides)
    status, outcome = single(composer, spec)
    if outcome.record.state != "FINISHED":
        return status
    is_same, verdict = compared(folder, spec, outcome)
    print(f"\n{verdict}")
    return 0 if is_same else 1


def _trusted_functions(named: str | list[str]) -> list[Definition]:
    """Return the user's own copies of functions, loaded now so that a mistyped name is not taken for other code."""
    folders = Composer().folders
    names = named if isinstance(named, list) else [named]
    definitions = [find_definition("functions", name, folders) for name in names]
    for definition in definitions:
        definition.load()
    return definitions


def _print_merged(merged: merging.Merged) -> None:
    added = [f"{count} run(s) to {name}" for name, count in merged.added.items() if count]
    present = f"; {merged.present} were there already" if merged.present else ""
    passed = "the built-in rules" if merged.unchecked else "the checker"
    print(f"Added {', '.join(added) or '0 runs'}{present}. Every schedule passed {passed}.")
    for names, count in merged.unchecked.items():
        print(
            f"{count} run(s) are flagged, and set no reference, since {names} was not called. To check such runs, "
            "merge them with 'functions=[FILE.function,...]', which names your copies of the same code."
        )
    if merged.improved:
        print(f"{merged.improved} problem(s) have a better best known schedule now.")
    if merged.claims and added:
        print(f"{merged.claims} bound(s) from there cannot be checked: they count as claims, and prove nothing here.")
