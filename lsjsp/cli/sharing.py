"""`lsjsp pack`, `lsjsp merge` and `lsjsp rerun`."""

from argparse import Namespace
from pathlib import Path

from lsjsp.cli.run import single
from lsjsp.cli.store import folder_of_run, references_of, settings
from lsjsp.files.disk import user_path
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import FUNCTION_KEYS, key_of, take
from lsjsp.lab.config.problem_code import find_definition
from lsjsp.lab.config.shell import pasteable
from lsjsp.lab.sharing import merge as merging
from lsjsp.lab.sharing.pack import write_pack
from lsjsp.lab.sharing.rerun import compared, plan_again
from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError
from lsjsp.model.values import as_name


def pack(options: Namespace) -> int:
    values, file = settings(options.overrides, "experiment", "references", "source"), user_path(options.subject)
    if not isinstance(with_source := values.get("source", False), bool):
        raise InputError("source must be true or false")
    if file.suffix.lower() != ".zip":
        raise InputError(f"{file} is no name for a pack; give one that ends in .zip")
    if file.exists():
        raise InputError(f"{file} exists already; delete it, or choose another name")
    store = Store(values["uri"], create=False)
    names, count = write_pack(store, values["experiment"], references_of(values), file, with_source)
    print(f"Wrote {file}: {count} run(s) of {', '.join(names)}, in {file.stat().st_size / 1000:,.0f} kB.")
    if with_source:
        print("It holds the instances' data, and your own solvers' source. Read that for secrets before you share it.")
    else:
        print("It holds the instances' data, and no source code. To add that of your own solvers, give source=true.")
    print(f"To read it: {pasteable(['lsjsp', 'merge', file.name])}")
    return 0


def merge(options: Namespace) -> int:
    values = settings(options.overrides, "experiment", "references", "functions")
    named = values.get("functions") or []
    folders = Composer().folders
    trusted = [find_definition("functions", name, folders) for name in (named if isinstance(named, list) else [named])]
    for definition in trusted:
        definition.load()  # so that a mistake in its name is not taken for other code
    only, into = take(options.overrides, ["experiment"])[0].get("experiment"), values.get("tracking.experiment")
    into = None if into is None else as_name(into, "tracking.experiment")
    merged = merging.merge(
        user_path(options.subject), values["uri"], references_of(values), only, into, trusted=trusted
    )
    added = [f"{count} run(s) to {name}" for name, count in merged.added.items() if count]
    there = f"; {merged.there} were there already" * bool(merged.there)
    passed = "the built-in rules" if merged.unchecked else "the checker"
    print(f"Added {', '.join(added) or '0 runs'}{there}. Every schedule passed {passed}.")
    for names, count in merged.unchecked.items():
        print(
            f"{count} run(s) are flagged, and set no reference, since {names} was not called. To check such runs, "
            "merge them with 'functions=[FILE.function,...]', which names your copies of the same code."
        )
    if merged.improved:
        print(f"{merged.improved} problem(s) have a better best known schedule now.")
    if merged.claims and added:
        print(f"{merged.claims} bound(s) from there cannot be checked: they count as claims, and prove nothing here.")
    uri = [f"tracking.uri={redacted(values['tracking.uri'])}"] if values.get("tracking.uri") else []
    print(f"compare   {pasteable(['lsjsp', 'report', 'experiment=' + ','.join(merged.added), *uri])}")
    return 0


def rerun(options: Namespace) -> int:
    """Exit status 1 says that the schedule differs."""
    others = [override for override in options.overrides if not key_of(override).startswith("solver.")]  # secrets, say
    values = settings(
        others, "references", "pages", "hydra.run.dir", "timeout.startup", "timeout.run", *FUNCTION_KEYS.values()
    )
    folder = folder_of_run(options.subject, values["uri"])
    if (
        "hydra.run.dir" in map(key_of, options.overrides)
        and Path(values["hydra.run.dir"]).resolve() == folder.resolve()
    ):
        raise InputError("that would overwrite the run that is compared with; give hydra.run.dir another folder")
    composer, spec = plan_again(folder, options.config_dir, options.overrides)
    status, outcome = single(composer, spec)
    if outcome.record.state != "FINISHED":
        return status
    same, words = compared(folder, spec, outcome)
    print(f"\n{words}")
    return 0 if same else 1
