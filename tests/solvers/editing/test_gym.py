import runpy
from dataclasses import replace

import numpy as np
import pytest
from flow_shops import equipped_problem, flow_problem, working_problem
from gymnasium.utils.env_checker import check_env
from helpers import EXAMPLES, problem, shop_seeds
from mixed_shops import mixed_problem
from user_functions import negative

from lsjsp import Budget, InputError, Problem, builtin_instance, check, solve
from lsjsp.gym import LEVELS, Environment

Greedy = runpy.run_path(str(EXAMPLES / "solver/greedy.py"))["Greedy"]


def play(environment, rng):
    observation, _ = environment.reset()
    rewards, is_over = [], False
    while not is_over:
        assert observation in environment.observation_space
        action = rng.choice(np.flatnonzero(environment.action_masks()))
        observation, reward, is_over, _, info = environment.step(action)
        assert not info["was_masked"]
        rewards.append(reward)
    return rewards, info["is_valid"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", [problem(), Problem(builtin_instance("workshop"), "shifts", objective="tardiness")])
def test_it_passes_gymnasiums_checker(case):
    check_env(Environment(case), skip_render_check=True)


def test_the_rewards_of_any_allowed_actions_add_up_to_a_checked_schedules_objective():
    valid_count = 0
    for seed in shop_seeds(50):
        for case in (
            mixed_problem(seed, 9),
            flow_problem(seed, 8),
            equipped_problem(seed, 8),
            working_problem(seed, 8),
        ):
            dispatched = solve(case, "dispatch").schedule
            if dispatched and dispatched.tasks:
                environment = Environment(case)
                rewards, is_valid = play(environment, np.random.default_rng(seed))
                schedule = environment.result().schedule
                assert is_valid == bool(schedule)
                if is_valid:
                    assert not check(case, schedule), case
                    assert sum(rewards) == pytest.approx(-float(case.value(schedule)))
                    valid_count += 1
    assert valid_count > 100


def test_weights_become_lot_sizes_and_a_masked_action_is_replaced():
    environment = Environment(replace(problem(), objective=negative))
    environment.reset()
    for weight in (2, 0, 8, 9, 0, 0, 0, 0):
        environment.step(weight)
    assert environment.action_masks().tolist() == [False] + [True] * (LEVELS - 1) + [False] * (
        environment.action_space.n - LEVELS
    )
    assert environment.step(0)[4]["was_masked"]
    while not environment.step(environment.action_masks().argmax())[2]:
        pass
    assert list(environment.result().schedule.lot_sizes().values()) == [[10, 40], [50], [50]]
    with pytest.raises(InputError, match="call reset"):
        environment.step(0)


def test_a_policy_is_a_solver_whose_episodes_are_evaluations():
    result = solve(problem("small", "shifts"), Greedy(), Budget(evaluations=7))
    assert result.evaluations == 7
    assert 1875 <= result.makespan < 2 * 1875
