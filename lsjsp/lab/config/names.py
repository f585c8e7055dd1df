"""Names and colours that tell the runs of a sweep apart."""

from collections.abc import Sequence
from dataclasses import replace

from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.tracking.records import COLOUR, swept
from lsjsp.plots.colours import solver_colours

_SOLVER = "solver."


def told_apart(specs: Sequence[RunSpec]) -> tuple[list[RunSpec], list[str]]:
    """Each name begins with what differs, since the UI cuts it off. Also returns the kinds of thing that differ."""
    params = [spec.params for spec in specs]
    keys = swept(((spec.problem_label, spec.solver_label), own) for spec, own in zip(specs, params, strict=True))
    settings = [{key: f"{key.removeprefix(_SOLVER)}={own[key]}" for key in keys if key in own} for own in params]
    parts = [_parts(spec, own) for spec, own in zip(specs, settings, strict=True)]
    common = set(parts[0]).intersection(*parts)
    solvers = [
        " ".join([spec.solver_label, *(words for key, words in own.items() if key.startswith(_SOLVER))])
        for spec, own in zip(specs, settings, strict=True)
    ]
    colours = solver_colours(solvers)
    named = [
        replace(spec, title=_title(own, common), tags={**spec.tags, COLOUR: colours[solver]})
        for spec, own, solver in zip(specs, parts, solvers, strict=True)
    ]
    return named, list(dict.fromkeys(kind for own in parts for kind, words in own if (kind, words) not in common))


def _parts(spec: RunSpec, settings: dict[str, str]) -> list[tuple[str, str]]:
    """Each one's kind and words. A problem's label comes apart, unless the user chose it."""
    label, instance = spec.problem_label, spec.problem.instance.name
    objective = [own for own in [str(spec.problem.objective)] if label.endswith(f" {own}")]
    rules = label.removeprefix(instance).removesuffix("".join(objective)).split()
    problem = [instance, *rules, *objective] if label.startswith(f"{instance} ") else [label]
    return [
        ("solver", spec.solver_label),
        *((key.removeprefix(_SOLVER), words) for key, words in settings.items()),
        *(("problem", words) for words in problem),
        ("seed", f"seed {spec.seed}"),
    ]


def _title(parts: list[tuple[str, str]], common: set[tuple[str, str]]) -> str:
    pieces: dict[tuple[bool, str], list[str]] = {}
    for kind, words in sorted(parts, key=common.__contains__):
        pieces.setdefault(((kind, words) in common, kind), []).append(words)
    return " · ".join(map(" ".join, pieces.values()))
