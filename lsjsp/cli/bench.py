"""`lsjsp bench` runs what a suite still lacks, and then writes its report."""

from argparse import Namespace

from lsjsp.cli import sweeps
from lsjsp.cli.report import print_report
from lsjsp.lab.config.planner import tell
from lsjsp.lab.config.suite import load_suite
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.proofs import prove_all
from lsjsp.lab.tracking.records import PUBLISHED
from lsjsp.lab.tracking.store import Store


def bench(options: Namespace) -> int:
    """Run a suite. A problem without a schedule is one of its findings, and no failure."""
    suite = load_suite(options.overrides, options.config_dir)
    first = suite.specs[0]
    experiment = first.config.tracking.experiment
    store = Store(first.uri)
    store.tag_experiment(store.experiment(experiment), PUBLISHED, suite.published)
    if suite.pack:
        from lsjsp.lab.sharing.merge import merge_once

        merge_once(suite.pack, store, first.uri, first.references, experiment, tell)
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
