"""`lsjsp run` makes a single run or a sweep, or only prints the config."""

from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing, suppress

from omegaconf import OmegaConf

from lsjsp.cli import summary, sweeps
from lsjsp.cli.report import print_curves
from lsjsp.cli.terminal import RunBar, complain
from lsjsp.files.results import ERROR, LOG, files_in
from lsjsp.lab.config.composing import Composer, as_dict, flattened, has_key, one_line
from lsjsp.lab.config.overrides import OPERATOR_KEYS, is_sweep, key_of
from lsjsp.lab.config.planner import Planner, tell
from lsjsp.lab.config.shell import near
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.config.unused import unused
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.launchers import run_here
from lsjsp.lab.running.outcome import Outcome
from lsjsp.lab.running.sweep import Swept
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.model.errors import InputError

_LAUNCHING_KEYS = ("hydra/launcher", "hydra.mode")


def run(options: Namespace) -> int:
    """Plan every run that the arguments ask for, and then make them."""
    composer = Composer(options.config_dir)
    planner = Planner(composer)
    cells = composer.cells(options.overrides)
    if options.cfg:
        _print_config(planner, cells[0], options.cfg, options.resolve)
        return 0
    specs = [planner.spec(cell) for cell in cells]
    _note_unused_data(specs)
    _note_idle_operators(specs)
    if _is_multirun(options, specs):
        return _multirun(composer, specs)
    status, _ = single(composer, specs[0])
    return status


def single(composer: Composer, spec: RunSpec) -> tuple[int, Outcome]:
    """Make one run and print its summary. Return the exit status and the outcome."""
    bar = RunBar(spec.budget)

    def print_answer(outcome: Outcome) -> None:
        bar.close()
        if _has_summary(outcome):
            print(summary.of_run(spec, outcome))

    with closing(bar):
        outcome = run_here(composer, spec, bar, print_answer)
    has_diagnosis = any(file.name in (ERROR, LOG) for file in files_in(outcome.folder))
    if _has_summary(outcome) or has_diagnosis:
        print(summary.of_files(spec, outcome))
    sweeps.repeat_warnings([spec])
    result = outcome.result
    if outcome.record.state == "KILLED":
        return interrupts.exit_code(), outcome
    if result.schedule is None or outcome.record.state == "FAILED":
        complain(f"infeasible: {result.message}" if result.infeasible else result.message)
    return sweeps.exit_status([outcome.record], outcome.bad_input), outcome


def _has_summary(outcome: Outcome) -> bool:
    return outcome.result.schedule is not None or outcome.record.state == "KILLED"


def _is_multirun(options: Namespace, specs: Sequence[RunSpec]) -> bool:
    is_swept = len(specs) > 1 or is_sweep(options.overrides)
    names_launcher = bool(specs[0].launching) or any(
        key_of(argument) in _LAUNCHING_KEYS for argument in options.overrides
    )
    return options.multirun or is_swept or names_launcher or specs[0].config.resume


def _multirun(composer: Composer, specs: Sequence[RunSpec]) -> int:
    swept = sweeps.run_sweep(composer, specs)
    print(f"\n{sweeps.table_of_runs(specs, swept.records)}\n")
    print(summary.labelled({"files": near(swept.folder)}))
    if swept.logged:
        _report_on(specs, swept)
        experiment = specs[0].config.tracking.experiment
        print(summary.labelled({"compare": summary.command_on_store(specs[0], "report", f"experiment={experiment}")}))
    sweeps.repeat_warnings(specs)
    return sweeps.conclude(swept)


def _report_on(specs: Sequence[RunSpec], swept: Swept) -> None:
    """Write a report on the sweep's own runs into its folder, and print the verdict."""
    if not (swept.parent and swept.records) or interrupts.requested():
        return
    from lsjsp.lab.report.parent import attach, report_on  # pandas and SciPy are slow to import

    first = specs[0]
    experiment = first.config.tracking.experiment
    problems = [spec.problem for spec in specs]
    with suppress(TrackingError):
        store = Store(first.uri)
        report = report_on(store, experiment, swept.records, problems, first.references, swept.folder)
        attach(store, swept.parent, report)
        print(summary.labelled({"verdict": "\n".join(report.verdict), "report": near(report.page)}))
        print_curves(store, report)


def _print_config(planner: Planner, overrides: Sequence[str], part: str, resolve: bool) -> None:
    """Print the part `job`, `hydra` or `all` of a config, without its secrets."""
    with suppress(InputError):  # a config that lacks its file is shown too
        overrides = planner.completed(overrides).overrides
    config = planner.composer.compose(overrides)
    all_keys = [str(key) for key in config]
    shown_keys = {"all": all_keys, "hydra": ["hydra"], "job": [key for key in all_keys if key != "hydra"]}[part]
    with one_line():
        values = as_dict(OmegaConf.masked_copy(config, shown_keys), resolve=resolve and part == "job")
    print(OmegaConf.to_yaml(Secrets().masked(values)), end="")


def _note_unused_data(specs: Sequence[RunSpec]) -> None:
    problems = {id(spec.problem): spec.problem for spec in specs if spec.config.instance.kind == "file"}
    for problem in problems.values():
        for note in unused(problem):
            tell(f"Note: {note}")


def _note_idle_operators(specs: Sequence[RunSpec]) -> None:
    solvers = {id(spec.solver): spec.solver for spec in specs if spec.solver.has_slots}
    operator_keys = [key for key in map(key_of, specs[0].overrides) if key.startswith(OPERATOR_KEYS)]
    if not (solvers and operator_keys):
        return
    keys_in_effect = [key for solver in solvers.values() for key in flattened(solver.settings_in_effect, "solver.")]
    for key in operator_keys:
        if not has_key(keys_in_effect, key):
            tell(f"Note: {key} has no effect, since that operator is in no slot.")
