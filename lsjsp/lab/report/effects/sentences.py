"""What a sweep's factors do, in sentences."""

from lsjsp.lab.report.effects.analysis import Analysis
from lsjsp.lab.report.effects.freedom import MORE_IS_FREER
from lsjsp.lab.report.effects.means import Effect, Estimate, Levels
from lsjsp.lab.report.names import as_numbers, short_key
from lsjsp.lab.report.statistics import DECIMALS
from lsjsp.lab.report.typeset import counted, listed, qualified

_MOST_OF_THE_GAIN = 0.9
_NOUNS = {"instance.max_lots": "lot", "instance.setters": "setter", "instance.operators": "operator"}
_MOST_INTERACTIONS = 3


def answers(analysis: Analysis) -> list[str]:
    """Return an answer on each factor that gives freedom, as lots do, and then one on all the others."""
    others = [effect for effect in analysis.effects if not _has_diminishing_gain(analysis, effect)]
    unclear = [effect for effect in others if _is_unclear(analysis, effect)]
    sentences = [_difference(analysis, effect) for effect in others if not _is_unclear(analysis, effect)]
    if unclear:
        names = listed([short_key(effect.keys[0]) for effect in unclear], "or")
        sentences.append(f"On average, the {analysis.design.objective} does not clearly depend on {names}.")
    sentences += _interactions(analysis)
    rest = [qualified(" ".join(sentences), analysis.name)] if sentences else []
    return gain_answers(analysis) + rest


def gain_answers(analysis: Analysis) -> list[str]:
    """Return for each factor that gives freedom what it gains, and how little of it gives 90 % of that gain."""
    found = []
    for effect in analysis.effects:
        if _has_diminishing_gain(analysis, effect):
            means = _means(effect)
            first = effect.levels[0]
            best = min(means, key=means.__getitem__)
            wanted = means[first] - _MOST_OF_THE_GAIN * (means[first] - means[best])
            enough = next(levels for levels, mean in means.items() if mean <= round(wanted, DECIMALS))
            gain = _lower_than(analysis, effect, best, first)
            needed = f"It takes {_level_in_words(effect, enough)} to get {100 * _MOST_OF_THE_GAIN:g} % of that gain."
            found.append(qualified(f"{gain} {needed}", analysis.name))
    return found


def noise_warning(analyses: list[Analysis]) -> list[str]:
    """Return a warning if some result is worse than one with less freedom."""
    shortfalls = [shortfall for analysis in analyses for shortfall in analysis.shortfalls]
    if not shortfalls:
        return []
    percents = [shortfall.percent for shortfall in shortfalls if shortfall.percent is not None]
    size = f", by up to {max(percents):.3g} %" if percents else ""
    subject = "1 result is" if len(shortfalls) == 1 else f"{len(shortfalls)} results are"
    return [
        f"{subject} worse than one with less freedom{size}. That is the solver's noise, since the freer problem "
        "allows the other's schedule too. A larger budget lessens it."
    ]


def _means(effect: Effect) -> dict[Levels, float]:
    return {levels: round(effect.mean(levels).value, DECIMALS) for levels in effect.levels}


def _is_unclear(analysis: Analysis, effect: Effect) -> bool:
    """Tell whether an effect has failed its test, or its levels all have the same mean."""
    has_failed = analysis.adjusted_p(effect) is not None and not analysis.is_significant(effect)
    return has_failed or len(set(_means(effect).values())) == 1


def _has_diminishing_gain(analysis: Analysis, effect: Effect) -> bool:
    """Tell whether a factor gives more freedom with each of three or more numbers, and that clearly gains something."""
    (factor,) = effect.factors
    if factor.key not in MORE_IS_FREER or len(factor.levels) < 3 or not as_numbers(factor.levels):
        return False
    first, *others = _means(effect).values()
    return min(others) < first and not _is_unclear(analysis, effect)


def _difference(analysis: Analysis, effect: Effect) -> str:
    means = _means(effect)
    return _lower_than(analysis, effect, min(means, key=means.__getitem__), max(means, key=means.__getitem__))


def _lower_than(analysis: Analysis, effect: Effect, better: Levels, worse: Levels) -> str:
    """Return a sentence such as "The makespan is 12.0 % lower with 3 lots than with 1 lot"."""
    design = analysis.design
    change = effect.change(worse, better)
    unit = " %" if effect.is_relative else ""
    comparison = f"with {_level_in_words(effect, better)} than with {_level_in_words(effect, worse)}"
    interval = _interval(change, unit, counted(len(effect.responses), design.block_noun))
    return f"The {design.objective} is {_amount(-change.value)}{unit} lower {comparison}{interval}."


def _interval(change: Estimate, unit: str, blocks: str) -> str:
    if change.low is None or change.high is None:
        return ""
    return f" (95 % interval over {blocks}: {_amount(-change.high)} to {_amount(-change.low)}{unit})"


def _amount(value: float) -> str:
    return f"{value:z.1f}" if abs(value) >= 1 else f"{value:z.2g}"


def _level_in_words(effect: Effect, levels: Levels) -> str:
    (factor,) = effect.factors
    (level,) = levels
    if factor.key in _NOUNS and level.isdecimal():
        return counted(int(level), _NOUNS[factor.key])
    return f"{short_key(factor.key)}={factor.labels[level]}"


def _interactions(analysis: Analysis) -> list[str]:
    found = [interaction for interaction in analysis.interactions if analysis.is_significant(interaction)]
    partners: dict[str, list[str]] = {}
    for interaction in found[:_MOST_INTERACTIONS]:
        first, second = map(short_key, interaction.keys)
        partners.setdefault(first, []).append(second)
    return [f"The effect of {key} depends on {listed(others)}." for key, others in partners.items()]
