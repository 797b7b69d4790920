"""What the later stages may know of a fit beyond its public attributes.

A `Fit` keeps its sample, its questions and its limits in private fields, whose names are fixed by released pickles. The
reports read them through `details_of`, and so depend neither on those fields nor on the classes of limits.
"""

from fractions import Fraction
from typing import NamedTuple

from tablegen.datafiles.samples.sample import Sample
from tablegen.fitting.estimators.mle import MaximumLikelihood
from tablegen.fitting.inference.result import Fit


class FitDetails(NamedTuple):
    """The sample behind a fit, the questions asked of it, and how its confidence limits are made."""

    sample: Sample  # in the data's own units

    percents: tuple[Fraction, ...]  # of the percentiles that are wanted
    exceeded: tuple[float, ...]  # the values above which the share of the population is wanted
    futures: tuple[int, ...]  # for each prediction interval, the number of future values
    contents: tuple[Fraction, ...]  # for each tolerance interval, the per cent of the population
    wants_goodness: bool

    interval_words: str  # the kind of limits, as a note describes it
    is_simulated: bool  # the limits have simulation error
    rests_on_mle: bool  # the limits are built on the MLE, whatever the fit's method


def details_of(fit: Fit) -> FitDetails:
    """Return the details of a fit. This simulates no limit, but a fit that was unpickled is first fitted again."""
    limits, asked = fit._limits, fit._asked
    return FitDetails(
        sample=fit._sample,
        percents=fit._percents,
        exceeded=fit._exceeded,
        futures=asked.futures,
        contents=asked.contents,
        wants_goodness=asked.goodness,
        interval_words=limits.words,
        is_simulated=limits.is_simulated,
        rests_on_mle=isinstance(limits.method, MaximumLikelihood),
    )
