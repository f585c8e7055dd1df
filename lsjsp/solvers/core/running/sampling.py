"""Thinning out the means and metrics that a solver reports, so that a long run's curves stay small."""

from lsjsp.model.result import Progress

_SAMPLE_GROWTH = 1.02  # how much further into the run than the last one a sample must come
_LEAST_SECONDS_APART = 0.01  # where a solver counts no evaluations


class Sampling:
    """A sampling picks reports at a falling rate. Those with metrics, and those with only a mean, count apart."""

    def __init__(self) -> None:
        self._last_samples: dict[str, Progress] = {}

    def takes(self, progress: Progress) -> bool:
        """Return whether this report is a sample, and remember it if so."""
        if progress.mean is None and not progress.metrics:
            return False
        kind = "metrics" if progress.metrics else "mean"
        last = self._last_samples.get(kind)
        is_sample = last is None or _is_much_later(progress, last) or len(progress.metrics) != len(last.metrics)
        if is_sample:
            self._last_samples[kind] = progress
        return is_sample


def _is_much_later(progress: Progress, last: Progress) -> bool:
    if progress.evaluations == last.evaluations:
        return progress.seconds >= _SAMPLE_GROWTH * last.seconds + _LEAST_SECONDS_APART
    return progress.evaluations >= _SAMPLE_GROWTH * last.evaluations
