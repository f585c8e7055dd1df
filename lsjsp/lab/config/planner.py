"""The planner turns a run's overrides into its spec, and refuses bad input before anything is solved."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lsjsp.lab.config.composing import Composer, Settings, flattened
from lsjsp.lab.config.implied import inherited, open_groups
from lsjsp.lab.config.overrides import expand, key_of, masked, parse
from lsjsp.lab.config.plugins import SolverSpec, is_built_in
from lsjsp.lab.config.problem_code import ProblemCode
from lsjsp.lab.config.removed import chosen_removed_keys, without_removed_overrides, without_removed_settings
from lsjsp.lab.config.replanning import replan_of, require_together
from lsjsp.lab.config.schema import FILE_KEYS, RunConfig
from lsjsp.lab.config.shell import near
from lsjsp.lab.config.sources import OBJECTIVES, REPLACED, Source, load_source, source_key
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.config.user_files import UserFiles, as_config_folder, config_dirs_of, places_in
from lsjsp.lab.tracking.address import store_uri
from lsjsp.lab.tracking.provenance import project_tags
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, non_default_settings
from lsjsp.model.replanning.replan import Replan
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.defaults import AUTO, default_objective, default_variant, defaults_in_words
from lsjsp.model.values import as_count, as_name
from lsjsp.solvers.core.running.initial import admit_initial, describe_initial
from lsjsp.solvers.protocol import Budget, Solver
from lsjsp.solvers.resuming import as_cost

_AUTOMATIC_CHOICES = (f"variant={AUTO}", f"objective={AUTO}")


def tell(message: str) -> None:
    """Show the user a note or a warning."""
    logging.getLogger("lsjsp").warning(message)


class Completed(NamedTuple):
    """These are a run's settings, the overrides that spell them out, and the groups that its file has chosen."""

    settings: Settings
    overrides: list[str]
    from_data: Sequence[str] = ()


class Planner:
    """A planner makes specs from overrides. Runs that differ only in their seed, or share a problem, share the work.

    `say` is told how a file was read.
    """

    def __init__(self, composer: Composer, say: Callable[[str], object] = tell) -> None:
        self.composer = composer
        self._say = say
        self._problem_code = ProblemCode(composer.folders)
        self._user_files = UserFiles()
        self._specs: dict[tuple[str, ...], RunSpec] = {}
        self._sources: dict[str, Source] = {}
        self._problems: dict[str, Problem] = {}
        self._replans: dict[str, Replan] = {}
        self._planted_schedules: dict[str, Schedule | None] = {}

    def spec(self, overrides: Sequence[str], problem_label: str = "", solver_label: str = "") -> RunSpec:
        """Return the spec of one run. A label replaces the one that the run would get by itself."""
        seed_overrides = [override for override in overrides if key_of(override) == "seed"]
        shared_overrides = tuple(override for override in overrides if key_of(override) != "seed")
        if shared_overrides not in self._specs:
            self._specs[shared_overrides] = self._build(self.completed(shared_overrides))
        spec = self._specs[shared_overrides]
        seed = parse(seed_overrides[-1]).value() if seed_overrides else spec.seed
        return replace(
            spec,
            seed=as_count(seed, "seed", least=0, most=10**15),
            overrides=(*spec.overrides, *seed_overrides),
            problem_label=problem_label or spec.problem_label,
            solver_label=solver_label or spec.solver_label,
        )

    def completed(self, overrides: Sequence[str]) -> Completed:
        """Return the settings, with what an earlier run and the data imply where the overrides leave it open."""
        overrides = [override for override in overrides if override not in _AUTOMATIC_CHOICES]
        overrides = without_removed_overrides(self.composer, overrides)
        earlier_run, taken = inherited(self.composer, overrides)
        if earlier_run and taken:
            self._say(f"Note: as in the run {near(earlier_run)}: {' '.join(map(masked, taken))}")
            (overrides,) = expand([*taken, *overrides])
        settings = self.composer.settings(overrides)
        kind = settings.config.instance.kind
        groups = open_groups(settings.choices, overrides)
        if kind in OBJECTIVES and "objective" in groups:
            overrides = [f"objective={OBJECTIVES[kind]}", *overrides]
            return Completed(self.composer.settings(overrides), overrides)
        if kind == "file" and groups:
            return self._completed_from_data(settings.config, overrides, groups)
        return Completed(settings, overrides)

    def read(self, config: RunConfig) -> Source:
        """Return the config's instance, and what else its source says."""
        key = source_key(config)
        if key not in self._sources:
            self._sources[key] = load_source(config, self._say, self._problem_code)
        return self._sources[key]

    def problem(self, config: RunConfig) -> Problem:
        """Return the config's problem. With `now`, that is the work that is left."""
        return self._whole_problem(config) if config.now is None else self._replan(config).problem

    def planted_schedule(self, config: RunConfig) -> Schedule | None:
        """Return the schedule that was planted in the shop, if it is proven optimal under the config's rules."""
        planted = self.read(config).planted
        if planted is None:
            return None
        problem = self.problem(config)
        key = source_key(config) + problem.fingerprint
        if key not in self._planted_schedules:
            self._planted_schedules[key] = planted.schedule if planted.proves(problem) else None
        return self._planted_schedules[key]

    def planted_optimum(self, config: RunConfig) -> Reference:
        """Return the value of the planted schedule, or an empty reference."""
        schedule = self.planted_schedule(config)
        return Reference.planted(self.problem(config).value(schedule)) if schedule else Reference()

    def _completed_from_data(self, config: RunConfig, overrides: list[str], groups: list[str]) -> Completed:
        """Let a file's data choose the option in each of the groups."""
        instance = self.read(config).instance
        defaults = {"variant": default_variant(instance), "objective": default_objective(instance)}
        chosen = {group: defaults[group] for group in groups}
        if note := defaults_in_words(chosen.get("variant"), chosen.get("objective")):
            self._say(note)
        has_weights = any(key_of(override).startswith("objective.") for override in overrides)
        from_data = [group for group in groups if group != "objective" or not has_weights]
        overrides = [*(f"{group}={option}" for group, option in chosen.items()), *overrides]
        return Completed(self.composer.settings(overrides), overrides, from_data)

    def _whole_problem(self, config: RunConfig) -> Problem:
        key = repr((config.instance, config.variant, config.objective, config.now is None))
        if key not in self._problems:
            self._problems[key] = self._problem_code.problem(config, self.read(config).instance)
        return self._problems[key]

    def _replan(self, config: RunConfig) -> Replan:
        key = repr((config.instance, config.variant, config.objective, config.initial, config.now, config.freeze))
        if key not in self._replans:
            reports = self.read(config).account.reports
            self._replans[key] = replan_of(config, self._whole_problem(config), reports, self._say)
        return self._replans[key]

    def _build(self, completed: Completed) -> RunSpec:
        config = completed.settings.config
        _check_limits(config)
        budget = Budget(config.budget.seconds, config.budget.evaluations, config.threads)
        problem = self.problem(config)
        solver = self._solver(completed.settings)
        built_solver = None if solver.outside else solver.build()
        replan = self._checked_replan(config, problem, built_solver)
        source, config_dirs = self._users_code(config, solver)
        project_folder = config_dirs[0] if config_dirs else Path.cwd()
        account = self.read(config).account
        return RunSpec(
            problem=problem,
            solver=solver,
            budget=budget,
            seed=config.seed,
            config=config,
            uri=store_uri(config.tracking.uri),
            references=Path(config.references).resolve(),
            problem_label=_problem_label(config, problem),
            solver_label=f"{solver.name} from a plan" if replan and replan.initial else solver.name,
            overrides=tuple(map(masked, completed.overrides)),
            tags=project_tags(project_folder) or project_tags(Path.cwd()),
            replan=replan,
            ordered=account.ordered,
            warnings=account.warnings,
            from_data=completed.from_data,
            planted=self.planted_optimum(config),
            launching=_launching(completed.settings),
            logged=self._problem_code.logged_functions(config),
            source=source,
            config_dirs=config_dirs,
        )

    def _solver(self, settings: Settings) -> SolverSpec:
        """Return the solver, without the removed keys that a saved config such as a study's winner may hold."""
        solver = settings.config.solver
        if is_built_in(solver):
            for key in chosen_removed_keys(solver):
                self._say(f"Note: {key} was removed, so its value in the solver's config is not used.")
            solver = without_removed_settings(solver)
        timeouts = settings.config.timeout
        return SolverSpec.from_config(solver, self.composer.folders, timeouts, _secrets(settings), self._user_files)

    def _checked_replan(self, config: RunConfig, problem: Problem, solver: Solver | None) -> Replan | None:
        """Return how the run goes on from an earlier plan or a moment, once the solver is known to take that."""
        require_together(config)
        if not config.initial and config.now is None:
            return None
        replan = self._replan(config)
        if replan.initial:
            initial = admit_initial(problem, solver, replan.initial)
            if config.now is None:  # else its notes have said what changed
                self._say(describe_initial(problem, initial))
        if config.change_cost is not None and as_cost(config.change_cost) and problem.objective.measures:
            raise InputError("a front has no cost of changes; leave out change_cost, or give one objective")
        return replan

    def _users_code(self, config: RunConfig, solver: SolverSpec) -> tuple[dict[str, bytes], list[Path]]:
        """Return the user's files that the run needs, and the folders of configs in which they were found."""
        definitions = self._problem_code.definitions(config)
        source: dict[str, bytes] = {}
        for definition in definitions:
            source |= as_config_folder(self._user_files.source(definition))
        folders = config_dirs_of([definition.root for definition in definitions], places_in(self.composer.folders))
        return source | solver.source, list(dict.fromkeys([*solver.config_dirs, *folders]))


def _check_limits(config: RunConfig) -> None:
    as_count(config.array_size, "array_size")
    as_name(config.tracking.experiment, "tracking.experiment")
    if min(config.timeout.startup, config.timeout.run) <= 0:
        raise InputError("timeout.startup and timeout.run must be more than 0")


def _problem_label(config: RunConfig, problem: Problem) -> str:
    """Return the instance's name and the variant, followed by all that the config changes in them."""
    replaced = {key: getattr(config.instance, key) for key in REPLACED}
    changes = [f"{key}={value}" for key, value in replaced.items() if value is not None]
    changes += [f"{key}={value}" for key, value in flattened(config.instance.settings).items()]
    if config.now is not None:
        changes.append(f"from {config.now}")
    return " ".join([problem.instance.name, problem.variant, *changes, *non_default_settings(problem)])


def _launching(settings: Settings) -> str:
    """Return a text for the launcher and its settings, or an empty one if Hydra's keys ask for no sweep."""
    launcher = settings.choices["hydra/launcher"]
    is_multirun = "MULTIRUN" in str(settings.hydra["mode"])
    if launcher == "basic" and not is_multirun:
        return ""
    return repr((launcher, settings.hydra["launcher"]))


def _secrets(settings: Settings) -> Secrets:
    """Return the secrets in a solver's settings and in the names of files.

    The other keys, and the numbers of a built-in solver, say what a result means, so they are recorded as they are.
    """
    config = settings.config
    files = {f"instance.{key}": getattr(config.instance, key) for key in FILE_KEYS}
    values = {key: name for key, name in files.items() if not isinstance(name, int)}
    values["initial"] = config.initial
    for key, value in flattened(config.solver, "solver.").items():
        is_our_number = is_built_in(config.solver) and isinstance(value, int | float)
        if key != "solver.name" and not is_our_number:
            values[key] = value
    written = flattened(settings.written)
    return Secrets.of(values, {key: written[key] for key in values if key in written})
