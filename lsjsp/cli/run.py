"""`lsjsp run` and `lsjsp bench`."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress

from omegaconf import OmegaConf

from lsjsp.cli import summary
from lsjsp.cli.store import print_curves, print_report
from lsjsp.cli.terminal import RunBar, Tally, complain
from lsjsp.files.account import warned
from lsjsp.files.results import ERROR, LOG, files_in
from lsjsp.lab.config.composing import Composer, flattened, one_line
from lsjsp.lab.config.overrides import OPERATOR_KEYS, is_sweep, key_of
from lsjsp.lab.config.planner import Planner, tell
from lsjsp.lab.config.shell import near, pasteable
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.config.suite import load_suite
from lsjsp.lab.config.unused import unused
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.launchers import run_here
from lsjsp.lab.running.proofs import prove_all
from lsjsp.lab.running.run import Outcome
from lsjsp.lab.running.sweep import Sweep, Swept
from lsjsp.lab.tracking.records import CELL, PUBLISHED, Record
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.lab.tracking.store import Store, TrackingError
from lsjsp.model.errors import InputError

_UNTIMED_SECONDS = 2.0  # a guess, for the time left


def run(options: Namespace) -> int:
    composer = Composer(options.config_dir)
    cells, planner = composer.cells(options.overrides), Planner(composer)
    if options.cfg:
        _print_config(planner, cells[0], options.cfg, options.resolve)
        return 0
    specs = [planner.spec(cell) for cell in cells]
    _note_unused(specs)
    _note_idle_operators(specs)
    launched = any(key_of(argument) in ("hydra/launcher", "hydra.mode") for argument in options.overrides)
    is_swept = len(specs) > 1 or is_sweep(options.overrides)
    if not (options.multirun or launched or specs[0].launching or is_swept or specs[0].config.resume):
        return single(composer, specs[0])[0]
    swept = _sweep(composer, specs)
    print(f"\n{summary.of_sweep(specs, swept.records)}\n\nfiles     {near(swept.folder)}")
    if swept.logged:
        _report_on(specs, swept)
        experiment = specs[0].config.tracking.experiment
        print(f"compare   {summary.on_store(specs[0], 'report', f'experiment={experiment}')}")
    _print_warnings(specs)
    return _sweep_status(swept)


def _print_config(planner: Planner, overrides: Sequence[str], part: str, resolve: bool) -> None:
    with suppress(InputError):  # a config that lacks its file is shown too
        overrides = planner.completed(overrides).overrides
    config = planner.composer.compose(overrides)
    shown = [str(key) for key in config if part == "all" or (key == "hydra") == (part == "hydra")]
    with one_line():
        values = OmegaConf.to_container(
            OmegaConf.masked_copy(config, shown), resolve=resolve and part == "job", enum_to_str=True
        )
    print(OmegaConf.to_yaml(Secrets().masked(values)), end="")


def bench(options: Namespace) -> int:
    suite = load_suite(options.overrides, options.config_dir)
    first = suite.specs[0]
    store, name = Store(first.uri), first.config.tracking.experiment
    store.tag_experiment(store.experiment(name), PUBLISHED, suite.published)
    if suite.pack:
        from lsjsp.lab.sharing.merge import merge_once

        merge_once(suite.pack, store, first.uri, first.references, name, tell)
    unplanted = (spec.problem for spec in suite.specs if not spec.planted.proven)
    prove_all(unplanted, suite.proof_seconds, first.references, tell)
    swept = _sweep(suite.composer, suite.specs, suite.name)
    if swept.logged and not interrupts.requested():
        from lsjsp.lab.report.parent import attach

        made = print_report(store, experiment=name, references=first.references, current={s.cell for s in suite.specs})
        if swept.parent:
            attach(store, swept.parent, made)
    _print_warnings(suite.specs)
    status = _sweep_status(swept)
    return 0 if status == 3 else status  # a problem without a schedule is one of a suite's findings


def _report_on(specs: Sequence[RunSpec], swept: Swept) -> None:
    if not (swept.parent and swept.records) or interrupts.requested():
        return
    from lsjsp.lab.report.parent import attach, report_on  # pandas and SciPy are slow to import

    first, problems = specs[0], [spec.problem for spec in specs]
    with suppress(TrackingError):
        store, name = Store(first.uri), first.config.tracking.experiment
        made = report_on(store, name, swept.records, problems, first.references, swept.folder)
        attach(store, swept.parent, made)
        print("verdict   " + "\n          ".join(made.verdict), f"report    {near(made.page)}", sep="\n")
        print_curves(store, made)


def _print_warnings(specs: Sequence[RunSpec]) -> None:
    """Again, so that they stand under the result."""
    if warnings := dict.fromkeys(warning for spec in specs for warning in spec.warnings):
        print("", *warned(warnings), sep="\n")


def _note_unused(specs: Sequence[RunSpec]) -> None:
    for problem in {id(spec.problem): spec.problem for spec in specs if spec.config.instance.kind == "file"}.values():
        for notice in unused(problem):
            tell(f"Note: {notice}")


def _note_idle_operators(specs: Sequence[RunSpec]) -> None:
    solvers = {id(spec.solver): spec.solver for spec in specs if spec.solver.has_slots}.values()
    used = {key for solver in solvers for key in flattened(solver.settings_in_effect, "solver.")}
    for key in map(key_of, specs[0].overrides if solvers else ()):
        if key.startswith(OPERATOR_KEYS) and not any(f"{own}.".startswith(f"{key}.") for own in used):
            tell(f"Note: {key} has no effect, since that operator is in no slot.")


def single(composer: Composer, spec: RunSpec) -> tuple[int, Outcome]:
    """With the exit status."""

    def answered(outcome: Outcome) -> None:
        bar.close()
        if shown(outcome):
            print(summary.of_run(spec, outcome))

    def shown(outcome: Outcome) -> bool:
        return outcome.result.schedule is not None or outcome.record.state == "KILLED"

    with closing(RunBar(spec.budget)) as bar:
        outcome = run_here(composer, spec, bar, answered)
    if shown(outcome) or {ERROR, LOG} & {file.name for file in files_in(outcome.folder)}:
        print(summary.of_files(spec, outcome))
    _print_warnings([spec])
    if outcome.record.state == "KILLED":
        return interrupts.exit_code(), outcome
    if outcome.result.schedule is None or outcome.record.state == "FAILED":
        complain(f"infeasible: {outcome.result.message}" if outcome.result.infeasible else outcome.result.message)
    return _status([outcome.record], outcome.bad_input), outcome


def _sweep(composer: Composer, specs: Sequence[RunSpec], name: str = "") -> Swept:
    weights = {spec.cell: spec.budget.seconds or _UNTIMED_SECONDS for spec in specs}
    with ExitStack() as stack:
        tally: Tally

        def begun(todo: Sequence[RunSpec], reused: int) -> None:
            nonlocal tally
            print(f"{len(todo)} run(s) to do" + f", {reused} finished already" * bool(reused) + ".", file=sys.stderr)
            tally = stack.enter_context(closing(Tally(len(todo), sum(weights[spec.cell] for spec in todo))))

        def finished(record: Record) -> None:
            tally.add(summary.of_record(record), weights[record.tags[CELL]])

        return Sweep(composer, specs, begun, finished, name).run()


def _sweep_status(swept: Swept) -> int:
    if not swept.logged:
        later = pasteable(["lsjsp", "log", near(swept.folder)])
        print(f"Some runs could not be logged. When the store is back: {later}", file=sys.stderr)
    if interrupts.requested():
        print(
            "Stopped. Finished runs are kept: a suite, or a sweep with resume=true, goes on from here.", file=sys.stderr
        )
        return interrupts.exit_code()
    if lost := swept.missing + sum(record.state != "FINISHED" for record in swept.records):
        complain(f"{lost} run(s) failed or did not start")
    return 1 if swept.missing else _status(swept.records, swept.bad_input)


def _status(records: Sequence[Record], bad_input: bool) -> int:
    if any(record.state != "FINISHED" for record in records):
        return 2 if bad_input else 1
    return 0 if all("makespan" in record.metrics for record in records) else 3
