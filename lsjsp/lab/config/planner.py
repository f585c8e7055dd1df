"""From a config to all that a run needs, read and validated before anything is solved."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from lsjsp.lab.config.composing import FILE_KEYS, Composer, RunConfig, Settings, flattened
from lsjsp.lab.config.implied import inherited, open_groups
from lsjsp.lab.config.overrides import expand, key_of, masked, parse
from lsjsp.lab.config.plugins import SolverSpec, config_dirs_of, kept_source, places_in
from lsjsp.lab.config.problem_code import SETTINGS, definitions_of, function_of, logged_functions, objective_of
from lsjsp.lab.config.removed import (
    chosen_removed_keys,
    is_built_in,
    without_removed_overrides,
    without_removed_settings,
)
from lsjsp.lab.config.replanning import replan_of, require_together
from lsjsp.lab.config.shell import near
from lsjsp.lab.config.sources import OBJECTIVES, REPLACED, Source, load_source, source_key
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.tracking.address import store_uri
from lsjsp.lab.tracking.provenance import project_tags
from lsjsp.lab.tracking.references import Reference
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, non_default_settings
from lsjsp.model.replanning.replan import Replan
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.defaults import AUTO, default_objective, default_variant, defaults_in_words
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import as_count, as_name
from lsjsp.solvers.core.running.initial import admit_initial, describe_initial
from lsjsp.solvers.protocol import Budget
from lsjsp.solvers.resuming import as_cost


def tell(message: str) -> None:
    logging.getLogger("lsjsp").warning(message)


class Completed(NamedTuple):
    """A run's settings, the overrides that spell them out, and which of `variant` and `objective` its file chose."""

    settings: Settings
    overrides: list[str]
    from_data: Sequence[str] = ()


class Planner:
    """Makes specs from overrides. Runs that differ only in their seed, or share a problem, share the work.

    `say` is told how a file was read.
    """

    def __init__(self, composer: Composer, say: Callable[[str], object] = tell) -> None:
        self.composer, self._say = composer, say
        self._sources: dict[str, Source] = {}
        self._planted: dict[str, Schedule | None] = {}
        self._specs: dict[tuple[str, ...], RunSpec] = {}
        self._problems: dict[str, Problem] = {}
        self._replans: dict[str, Replan] = {}

    def spec(self, overrides: Sequence[str], problem_label: str = "", solver_label: str = "") -> RunSpec:
        shared = tuple(override for override in overrides if key_of(override) != "seed")
        if shared not in self._specs:
            self._specs[shared] = self._build(*self.completed(shared))
        spec = self._specs[shared]
        seeds = [parse(override).value() for override in overrides if key_of(override) == "seed"]
        return replace(
            spec,
            seed=as_count(seeds[-1] if seeds else spec.seed, "seed", least=0, most=10**15),
            overrides=(*spec.overrides, *(override for override in overrides if key_of(override) == "seed")),
            problem_label=problem_label or spec.problem_label,
            solver_label=solver_label or spec.solver_label,
        )

    def completed(self, overrides: Sequence[str]) -> Completed:
        """Return the settings, with what an earlier run and the data imply where the overrides leave it open."""
        overrides = [override for override in overrides if override not in (f"variant={AUTO}", f"objective={AUTO}")]
        overrides = without_removed_overrides(self.composer, overrides)
        earlier, taken = inherited(self.composer, overrides)
        if earlier and taken:
            self._say(f"Note: as in the run {near(earlier)}: {' '.join(map(masked, taken))}")
            (overrides,) = expand([*taken, *overrides])
        settings = self.composer.settings(overrides)
        kind, groups = settings.config.instance.kind, open_groups(settings.choices, overrides)
        if kind in OBJECTIVES and "objective" in groups:
            overrides = [f"objective={OBJECTIVES[kind]}", *overrides]
            return Completed(self.composer.settings(overrides), overrides)
        if kind != "file" or not groups:
            return Completed(settings, overrides)
        instance = self.read(settings.config).instance
        defaults = {"variant": default_variant(instance), "objective": default_objective(instance)}
        chosen = {group: defaults[group] for group in groups}
        if note := defaults_in_words(chosen.get("variant"), chosen.get("objective")):
            self._say(note)
        overrides = [*(f"{group}={option}" for group, option in chosen.items()), *overrides]
        has_weights = any(key_of(override).startswith("objective.") for override in overrides)
        from_data = [group for group in groups if not (group == "objective" and has_weights)]
        return Completed(self.composer.settings(overrides), overrides, from_data)

    def problem(self, config: RunConfig) -> Problem:
        """With `now`, the work that is left."""
        return self._replan(config).problem if config.now is not None else self._whole_problem(config)

    def _whole_problem(self, config: RunConfig) -> Problem:
        key = repr((config.instance, config.variant, config.objective, config.now is None))
        if key not in self._problems:
            self._problems[key] = _problem(config, self.read(config).instance, self.composer.folders)
        return self._problems[key]

    def read(self, config: RunConfig) -> Source:
        if (key := source_key(config)) not in self._sources:
            self._sources[key] = load_source(config, self._say, self.composer.folders)
        return self._sources[key]

    def planted_schedule(self, config: RunConfig) -> Schedule | None:
        """Return the schedule that was planted in the shop, if it is proven optimal under the config's rules."""
        planted = self.read(config).planted
        if planted is None:
            return None
        problem = self.problem(config)
        if (key := source_key(config) + problem.fingerprint) not in self._planted:
            self._planted[key] = planted.schedule if planted.proves(problem) else None
        return self._planted[key]

    def planted_optimum(self, config: RunConfig) -> Reference:
        """Return the value of that schedule, or an empty reference."""
        schedule = self.planted_schedule(config)
        return Reference.planted(self.problem(config).value(schedule)) if schedule else Reference()

    def _replan(self, config: RunConfig) -> Replan:
        key = repr((config.instance, config.variant, config.objective, config.initial, config.now, config.freeze))
        if key not in self._replans:
            reports = self.read(config).account.reports
            self._replans[key] = replan_of(config, self._whole_problem(config), reports, self._say)
        return self._replans[key]

    def _solver(self, settings: Settings) -> SolverSpec:
        """Return the solver, without the removed keys that a saved config such as a study's winner may hold."""
        solver = settings.config.solver
        if is_built_in(solver):
            for key in chosen_removed_keys(solver):
                self._say(f"Note: {key} was removed, so its value in the solver's config is not used.")
            solver = without_removed_settings(solver)
        return SolverSpec.from_config(solver, self.composer.folders, settings.config.timeout, _secrets(settings))

    def _build(self, settings: Settings, overrides: Sequence[str], from_data: Sequence[str]) -> RunSpec:
        config = settings.config
        as_count(config.array_size, "array_size")
        budget = Budget(config.budget.seconds, config.budget.evaluations, config.threads)
        as_name(config.tracking.experiment, "tracking.experiment")
        problem = self.problem(config)
        if min(config.timeout.startup, config.timeout.run) <= 0:
            raise InputError("timeout.startup and timeout.run must be more than 0")
        solver = self._solver(settings)
        built = None if solver.outside else solver.build()
        require_together(config)
        replan = self._replan(config) if config.initial or config.now is not None else None
        if initial := replan and replan.initial:
            initial = admit_initial(problem, built, initial)
            if config.now is None:  # else its notes have said what changed
                self._say(describe_initial(problem, initial))
        if config.change_cost is not None and as_cost(config.change_cost) and problem.objective.measures:
            raise InputError("a front has no cost of changes; leave out change_cost, or give one objective")
        changed = [f"{key}={value}" for key in REPLACED if (value := getattr(config.instance, key)) is not None]
        changed += [f"{key}={value}" for key, value in flattened(config.instance.settings).items()]
        changed += [f"from {config.now}"] * (config.now is not None)
        label = " ".join([problem.instance.name, problem.variant, *changed, *non_default_settings(problem)])
        uri, references = store_uri(config.tracking.uri), Path(config.references).resolve()
        name = solver.name + " from a plan" * bool(initial)
        spec = RunSpec(problem, solver, budget, config.seed, config, uri, references, label, name)
        folders = self.composer.folders
        definitions = definitions_of(config, folders)
        homes = config_dirs_of([definition.root for definition in definitions], places_in(folders))
        config_dirs = list(dict.fromkeys([*solver.config_dirs, *homes]))
        tags = project_tags([*config_dirs, Path.cwd()][0]) or project_tags(Path.cwd())
        account = self.read(config).account
        return replace(
            spec,
            overrides=tuple(map(masked, overrides)),
            replan=replan,
            ordered=account.ordered,
            warnings=account.warnings,
            tags=tags,
            from_data=from_data,
            planted=self.planted_optimum(config),
            launching=_launching(settings),
            logged=logged_functions(config, folders),
            source=kept_source(definitions) | solver.source,
            config_dirs=config_dirs,
        )


def _launching(settings: Settings) -> str:
    launcher = settings.choices["hydra/launcher"]
    is_multirun = "MULTIRUN" in str(settings.hydra["mode"])
    return repr((launcher, settings.hydra["launcher"])) if launcher != "basic" or is_multirun else ""


def _secrets(settings: Settings) -> Secrets:
    """Return the secrets in a solver's settings and in the names of files.

    The other keys, and the numbers of a built-in solver, say what a result means, so they are recorded as they are.
    """
    config = settings.config
    values = {f"instance.{key}": getattr(config.instance, key) for key in FILE_KEYS} | {"initial": config.initial}
    for key, value in flattened(config.solver, "solver.").items():
        if not (is_built_in(config.solver) and isinstance(value, int | float)) and key != "solver.name":
            values[key] = value
    written = flattened(settings.written)
    return Secrets.of(values, {key: written[key] for key in values if key in written})


def _problem(config: RunConfig, instance: Instance, folders: Sequence[Path]) -> Problem:
    rules = asdict(config.variant)
    constraint = function_of("variant", rules.pop("constraint"), rules.pop(SETTINGS), folders)
    return Problem(instance, rules.pop("name"), objective=objective_of(config, folders), constraint=constraint, **rules)
