"""Search constants at their defaults are out of sight, and still part of the run."""

import json
from pathlib import Path

from lsjsp.lab.tracking.records import OURS
from lsjsp.lab.tracking.store import Store

RUN = "budget.evaluations=300 solver.search.effort=3 solver.search.tabu=true"
TYPED = {"solver.search.effort", "solver.search.tabu"}


def constants(keys):
    return {key for key in keys if key.startswith("solver.search.")}


def typed_constants(result):
    return constants(word.partition("=")[0] for word in result["command"].split())


def stored_params(space, experiment):
    store = Store(f"sqlite:///{space.path}/outputs/mlflow.db")
    return next(store.records(store.experiment(experiment), OURS)).params


def test_only_typed_constants_show_and_all_are_read_back(space):
    result = space.solve(RUN)
    assert typed_constants(result) == constants(space.runs()[0].data.params) == TYPED
    params = stored_params(space, "lsjsp")
    assert len(constants(params)) > 40 and params["solver.search.packing"] == "true"


def test_a_merged_run_keeps_all_its_constants(space):
    space.solve(RUN)
    space.call("pack a.zip")
    space.call("merge a.zip tracking.experiment=copy")
    assert constants(space.runs("copy")[0].data.params) == {"solver.search.effort"}
    assert stored_params(space, "copy") == stored_params(space, "lsjsp")


def test_a_rerun_has_the_defaults_of_its_own_day(space):
    result = space.solve(RUN)
    # As if an earlier release had made it, with another default and with a constant that is gone.
    then = result["search_defaults"].replace("packing=true", "packing=false") + " solver.search.gone=1"
    Path("out/result.json").write_text(json.dumps(result | {"search_defaults": then}))
    space.call("rerun out pages=false hydra.run.dir=again")
    assert stored_params(space, "reruns")["solver.search.packing"] == "false"
    assert typed_constants(json.loads(Path("again/result.json").read_text())) == TYPED | {"solver.search.packing"}
