"""`lsjsp bench` runs what a suite still lacks, and then writes its report."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from lsjsp.cli import sweeps
from lsjsp.cli.report import print_report
from lsjsp.lab.config.planner import tell
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.config.suite import Suite, load_suite
from lsjsp.lab.report.results_table import ENDING, read_table
from lsjsp.lab.report.shipped import joining, remember_table
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.proofs import prove_all
from lsjsp.lab.tracking.records import PUBLISHED, Limits
from lsjsp.lab.tracking.store import Store


def bench(options: Namespace) -> int:
    """Run a suite. A problem without a schedule is one of its findings, and no failure."""
    suite = load_suite(options.overrides, options.config_dir)
    first = suite.specs[0]
    experiment = first.config.tracking.experiment
    store = Store(first.uri)
    store.tag_experiment(store.experiment(experiment), PUBLISHED, suite.published)
    _join_pack(suite, store, experiment)
    unplanted = (spec.problem for spec in suite.specs if not spec.planted.proven)
    prove_all(unplanted, suite.proof_seconds, first.references, tell)
    swept = sweeps.run_sweep(suite.composer, suite.specs, suite.name)
    if swept.logged and not interrupts.requested():
        from lsjsp.lab.report.parent import attach  # pandas and SciPy are slow to import

        cells = {spec.cell for spec in suite.specs}
        report = print_report(store, experiment=experiment, references=first.references, current=cells)
        if swept.parent:
            attach(store, swept.parent, report)
    sweeps.repeat_warnings(suite.specs)
    status = sweeps.conclude(swept)
    return 0 if status == sweeps.NO_SCHEDULE else status


def _join_pack(suite: Suite, store: Store, experiment: str) -> None:
    """Set the results that ship with a suite beside the experiment's runs: a table is named, and a .zip is merged."""
    first = suite.specs[0]
    if suite.refuses_pack:
        remember_table(store, store.experiment(experiment), None)
    elif suite.pack and suite.pack.name.lower().endswith(ENDING):
        _check_table(suite.pack, suite.specs)
        remember_table(store, store.experiment(experiment), suite.pack)
    elif suite.pack:
        from lsjsp.lab.sharing.merge import merge_once

        merge_once(suite.pack, store, first.uri, first.references, experiment, tell)


def _check_table(table: Path, specs: Sequence[RunSpec]) -> None:
    """Refuse a damaged table before anything is solved, and warn of one that has nothing to compare these runs with."""
    entered = []
    for spec in specs:
        budget = Limits(spec.budget.seconds, spec.budget.evaluations, spec.budget.threads)
        entered.append((spec.problem.fingerprint, budget, str(spec.seed)))
    if not joining(read_table(table), entered):
        tell(
            f"Warning: {table.name} has no results for these problems, seeds and budgets. To compare on them, run the "
            "suite's solvers too: give the same command without solver."
        )
