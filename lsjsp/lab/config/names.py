"""The runs of a sweep get names and colours that tell them apart."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from lsjsp.lab.config.sources import REPLACED
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.tracking.records import COLOUR, swept
from lsjsp.plots.colours import solver_colours

_SOLVER = "solver."


class _Part(NamedTuple):
    """A part of a run's name is of one kind: the solver, the problem, the seed, or a swept key."""

    kind: str
    words: str


def told_apart(specs: Sequence[RunSpec]) -> tuple[list[RunSpec], list[str]]:
    """Return the specs with their titles and colours, and the kinds of thing in which they differ.

    Each title begins with what differs, since MLflow's UI cuts it off.
    """
    all_params = [spec.params for spec in specs]
    labels = [(spec.problem_label, spec.solver_label) for spec in specs]
    swept_keys = swept(zip(labels, all_params, strict=True))
    parts_by_run = []
    solver_names = []
    for spec, params in zip(specs, all_params, strict=True):
        settings = {key: f"{key.removeprefix(_SOLVER)}={params[key]}" for key in swept_keys if key in params}
        parts_by_run.append(_parts(spec, settings))
        solver_settings = [words for key, words in settings.items() if key.startswith(_SOLVER)]
        solver_names.append(" ".join([spec.solver_label, *solver_settings]))
    common = set(parts_by_run[0]).intersection(*parts_by_run)
    colours = solver_colours(solver_names)
    named = [
        replace(spec, title=_title(parts, common), tags={**spec.tags, COLOUR: colours[solver_name]})
        for spec, parts, solver_name in zip(specs, parts_by_run, solver_names, strict=True)
    ]
    differing_kinds = []
    for kind in dict.fromkeys(part.kind for parts in parts_by_run for part in parts if part not in common):
        differing_kinds += _differing_problem_keys(all_params) if kind == "problem" else [kind]
    return named, list(dict.fromkeys(kind.removeprefix("instance.") for kind in differing_kinds))


def _differing_problem_keys(all_params: Sequence[Mapping[str, str]]) -> list[str]:
    """Return what was swept about the problem: the instance, the variant, the objective, or single keys of theirs."""
    keys = []
    for key in swept((None, params) for params in all_params):
        group, _, name = key.partition(".")
        if key in ("instance.name", "variant.name") or group == "objective":
            keys.append(group)
        elif group == "variant" or (group == "instance" and name in REPLACED):
            keys.append(name)
    return keys or ["problem"]


def _parts(spec: RunSpec, settings: dict[str, str]) -> list[_Part]:
    return [
        _Part("solver", spec.solver_label),
        *(_Part(key.removeprefix(_SOLVER), words) for key, words in settings.items()),
        *(_Part("problem", words) for words in _problem_pieces(spec)),
        _Part("seed", f"seed {spec.seed}"),
    ]


def _problem_pieces(spec: RunSpec) -> list[str]:
    """Return a problem's label as its instance, its rules and its objective. A user's label stays whole."""
    label = spec.problem_label
    instance = spec.problem.instance.name
    objective = str(spec.problem.objective)
    if not label.startswith(f"{instance} "):
        return [label]
    rules = label.removeprefix(instance)
    if label.endswith(f" {objective}"):
        return [instance, *rules.removesuffix(objective).split(), objective]
    return [instance, *rules.split()]


def _title(parts: list[_Part], common: set[_Part]) -> str:
    """Return the parts that differ and then the common ones, with those of one kind joined."""
    phrases = []
    for is_common in (False, True):
        words_by_kind: dict[str, list[str]] = {}
        for part in parts:
            if (part in common) == is_common:
                words_by_kind.setdefault(part.kind, []).append(part.words)
        phrases += [" ".join(words) for words in words_by_kind.values()]
    return " · ".join(phrases)
