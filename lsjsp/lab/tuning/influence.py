"""Which settings matter. The ablation measures that, and Optuna's importance estimates it from the trials."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import optuna

from lsjsp.lab.tuning.ablation import Step
from lsjsp.lab.tuning.trials import complete_trials, score_of

_TRIALS_PER_SETTING = 10  # PED-ANOVA looks at the best tenth of the trials, which then has one for each setting


def trials_needed_for_importance(setting_count: int) -> int:
    """Return the number of complete trials below which an importance would be mostly noise."""
    return _TRIALS_PER_SETTING * setting_count


def importances(study: optuna.Study, settings: Sequence[str]) -> dict[str, float]:
    """Return each setting's share in percent, the largest first, or nothing if the trials cannot tell."""
    trials = complete_trials(study)
    if len(settings) < 2 or len(trials) < trials_needed_for_importance(len(settings)):
        return {}
    if len(set(map(score_of, trials))) == 1:
        return {}
    tried = [setting for setting in settings if any(setting in trial.params for trial in trials)]
    evaluator = optuna.importance.PedAnovaImportanceEvaluator()
    shares = optuna.importance.get_param_importances(study, evaluator=evaluator, params=tried)
    return {setting: 100 * share for setting, share in shares.items()}


def gains_of(path: Sequence[Step]) -> dict[str, float]:
    """Return the points that each step of an ablation gains, by its setting."""
    return {step.setting: before.score - step.score for before, step in pairwise(path)}


def what_matters(path: Sequence[Step], shares: Mapping[str, float]) -> str:
    """Return one answer to which setting matters most. Where the two methods disagree, the measured one decides."""
    gains = gains_of(path)
    most_important = max(shares, key=shares.__getitem__, default=None)
    whole_gain = sum(gains.values())
    if whole_gain <= 0:
        if most_important is None:
            return ""
        return f"By an estimate from the trials, the score depends most on {most_important}."
    most_gainful = max(gains, key=gains.__getitem__)
    if len(gains) == 1:
        answer = f"All of the training gain of {whole_gain:.2f} points comes from {most_gainful}."
    else:
        answer = (
            f"The largest step from the defaults to the winner is {most_gainful}: it gains {gains[most_gainful]:.2f} "
            f"points on the training problems, and all steps together {whole_gain:.2f}."
        )
    best_alone = path[1].setting
    if best_alone != most_gainful:
        answer += f" That step comes after {best_alone} is changed, so the settings work together."
    if most_important is None:
        return answer
    if most_important == most_gainful:
        return f"{answer} The importance that is estimated from all trials agrees."
    return (
        f"{answer} The importance chart ranks {most_important} first instead. It estimates what sets good trials apart "
        "anywhere in the ranges, so a setting can lead there and yet gain less from where its default stands. "
        "For what to change, follow the ablation, which was measured."
    )
