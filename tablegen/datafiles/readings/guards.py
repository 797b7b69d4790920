"""Warnings that come from the values themselves, about what no heading or flag reveals.

There are three: the rows seem to come from two populations; the values have a *heap*, which is one figure repeated
suspiciously often; or they lie on a doubling scale. A heap may be a limit written as a plain number. It may also be a
*fill*: a number written in place of a non-detect, such as half its limit, or its limit over the root of 2.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import stdtr

from tablegen.core.arithmetic.arrays import Array
from tablegen.datafiles.readings.doubts import Answer, Step, grouping_answers, join_answers, setting_step, when
from tablegen.datafiles.readings.reading import Reading, columns_with_role
from tablegen.datafiles.samples.sample import Sample
from tablegen.datafiles.sheets.columns import Frame
from tablegen.datafiles.sheets.labels import label_keys

# The test for two populations. Its thresholds trade missed mixtures against warnings about sound data.
FEWEST_ROWS = 6  # fewer say too little about two groups
MOST_ROWS = 3000  # more are sampled, which bounds the time
FALSE_ALARMS = 0.002  # the level of the t tests for a whole file, by normal theory
COUNT_TEST_LEVEL = 0.03  # looser, since the test by counts only confirms the t test and is coarse in small samples
MOST_GROUPS_CONFIRMED = 5  # by counts, largest t first; each takes a long sum of large integers
NEGLIGIBLE_SPREAD = 1e-9  # within groups, as a share of the range: no more than rounding error

# The test for heaps. Its thresholds trade missed limits against warnings about coarsely rounded data.
FEWEST_TIES = 3  # that make a heap; pairs are common by chance
FEWEST_DISTINCT = 3  # values, without which there is no pattern for a heap or a doubling scale to show in
MOST_HEAPS = 4  # of the values with most ties are examined, as a file may have several limits
DISTINCT_PER_HEAP = 4  # but only one for so many distinct values, so that most are left to compare with
END_HEAP_RATIO = 1.5  # of the ties at an end to the most elsewhere; low, since the ends should have the fewest
LOW_HEAP_RATIO = 5  # the same for a value in the lower half, where ties are more natural
FILL_HEAP_RATIO = 2  # the same if that value is a round limit over the root of 2, which is evidence in itself
FILL_TOLERANCE = 0.02  # the relative error allowed in such a value, since it is written to few figures

# The test for a doubling scale.
DOUBLING_TOLERANCE = 0.1  # in doublings; enough for 0.12 in place of 0.125
TOO_MANY_DOUBLINGS = 30  # distinct values would span a factor of 500 million, which is no series of dilutions
FEWEST_DILUTED = 5  # values; fewer may double by chance


def warn_of_populations(frame: Frame, reading: Reading, used: Array, lower: Array, upper: Array) -> Iterator[str]:
    """Yield a warning for each unused column that parts the values into groups which lie far apart.

    `used` has the indices of the rows in the sample; `lower` and `upper` have the bounds of all rows.
    """
    columns = [frame[name] for name in columns_with_role(reading, "unused") if name not in reading.groups]
    if len(used) < FEWEST_ROWS or not columns:
        return
    rows = np.sort(np.random.default_rng(0).choice(used, MOST_ROWS, replace=False)) if len(used) > MOST_ROWS else used
    rows = rows[np.isfinite(lower[rows]) | np.isfinite(upper[rows])]
    figures = np.where(np.isinf(upper[rows]), lower[rows], upper[rows])
    scores = np.log(figures) if (figures > 0).all() else figures
    is_censored = lower[rows] < upper[rows]
    for column in columns:
        cells = [column.cells[row] for row in rows.tolist()]
        if not _may_label_groups(cells, is_censored):
            continue
        keys = label_keys(cells)
        _, firsts, groups = np.unique([keys[cell] for cell in cells], return_index=True, return_inverse=True)
        outlying = _find_outlying_group(scores, groups, FALSE_ALARMS / len(columns))
        if outlying is not None:
            own, others = np.median(figures[groups == outlying]), np.median(figures[groups != outlying])
            yield (
                f"The values differ so much by {column} that they can hardly be one population: about {own:.3g} "
                f"for {cells[firsts[outlying]]!r}, and {others:.3g} for the rest. Give "
                f"{join_answers(grouping_answers(column, cells[0]))}."
            )


def _may_label_groups(cells: list[str], is_censored: Array) -> bool:
    """Return whether the cells hold several labels, each twice on average, and say more than what is censored."""
    # A column that is filled for just the censored rows, or just the others, says no more than that.
    pairs = {*zip(map(bool, cells), is_censored.tolist(), strict=True)}
    repeats_censoring = pairs in ({(True, True), (False, False)}, {(True, False), (False, True)})
    return 1 < len({*cells}) <= len(cells) / 2 and not repeats_censoring


def _find_outlying_group(scores: Array, groups: Array, level: float) -> int | None:
    """Return a group whose mean is over a standard deviation from that of the rest, or None.

    The difference must be beyond chance both by Student's t, at this level, and by the counts on each side of the
    midpoint of the two means. The counts keep ties and long tails from raising an alarm.
    """
    n, sizes, sums = len(scores), np.bincount(groups), np.bincount(groups, scores)
    spread = math.sqrt(((scores - (sums / sizes)[groups]) ** 2).sum() / (n - len(sizes)))
    if len(sizes) < 2 or spread <= NEGLIGIBLE_SPREAD * np.ptp(scores):  # then the column only repeats the values
        return None
    means, rest = sums / sizes, (sums.sum() - sums) / (n - sizes)
    t = abs(means - rest) / spread / np.sqrt(1 / sizes + 1 / (n - sizes))
    tests = 2 * (len(sizes) - 1)  # Bonferroni's factor, for both tails
    is_apart = (abs(means - rest) > spread) & (stdtr(n - len(sizes), -t) * tests < level)
    for group in sorted(np.flatnonzero(is_apart).tolist(), key=lambda k: -t[k])[:MOST_GROUPS_CONFIRMED]:
        is_near = abs(scores - means[group]) < abs(scores - rest[group])
        near, size, own = int(is_near.sum()), int(sizes[group]), int(is_near[groups == group].sum())
        # This is Fisher's exact test: the chance that a random group has so many of the scores that are near.
        ways = sum(math.comb(near, k) * math.comb(n - near, size - k) for k in range(own, min(near, size) + 1))
        if ways / math.comb(n, size) * tests < COUNT_TEST_LEVEL:
            return int(group)
    return None


def limit_behind(fill: float) -> float | None:
    """Return the limit of one significant figure that gives this value when divided by the root of 2, or None."""
    limit = float(f"{fill * 2**0.5:.1g}")
    is_close = abs(limit / 2**0.5 - fill) < FILL_TOLERANCE * fill
    # 7 over the root of 2 is near 5, but 5 and its like are too common as round figures to be taken so.
    return limit if is_close and not f"{fill:.1e}".startswith("5.0") else None


def warn_of_heaps(sample: Sample, make_step: Callable[[str, str], Step]) -> Iterator[str]:
    """Yield a warning for each heap: a limit written as a plain number ties at one end, and a fill anywhere low.

    `make_step(figure, side)` must return the step that censors the values written as that figure.
    """
    starts = np.flatnonzero(np.diff(sample.values, prepend=-np.inf))
    if len(starts) < FEWEST_DISTINCT or sample.observed < FEWEST_TIES + FEWEST_DISTINCT - 1:
        return
    values, ties, last = sample.values[starts], np.add.reduceat(sample.counts, starts), len(starts) - 1
    most_tied = np.argsort(-ties, kind="stable")[: min(MOST_HEAPS, len(ties) // DISTINCT_PER_HEAP)].tolist()
    low = [k for k in most_tied if values[k] > 0 and ties[:k].sum() < ties.sum() / 2]
    for k in sorted({0, last, *low}):
        figure = float(values[k])
        side = "right" if k == last else "left"
        is_fill = side == "left" and figure > 0 and bool(limit_behind(figure))
        if ties[k] < _ties_needed(ties, k, low, figure):
            continue
        is_side_censored = np.isinf(sample.upper if k == last else sample.lower).any()
        if is_side_censored and not is_fill:  # the file has its own way to write such censoring
            continue
        which = f"{ties[k]:,.0f}"
        if k in (0, last):
            which = f"The {which} {'smallest' if k == 0 else 'largest'}"
        answers = _heap_answers(figure, side, is_fill, make_step(f"{figure:.15g}", side))
        yield f"{which} values are tied at {figure:.15g}. They are taken as exact; give {join_answers(answers)}."


def _ties_needed(ties: Array, k: int, low: list[int], figure: float) -> float:
    """Return how many ties make a heap of the k-th distinct value. `low` indexes the much-tied low values."""
    needed = math.inf
    if k in (0, len(ties) - 1):
        needed = END_HEAP_RATIO * np.delete(ties, k).max()
    if k in low:  # with several limits there are several heaps, so these are not compared with each other
        ratio = FILL_HEAP_RATIO if limit_behind(figure) else LOW_HEAP_RATIO
        needed = min(needed, ratio * np.delete(ties, low).max() + 1)
    return max(needed, FEWEST_TIES)


def _heap_answers(figure: float, side: str, is_fill: bool, censoring: Step) -> list[Answer]:
    """Return what a heap at this figure may be, the likeliest first: a limit, or a fill made from one."""
    at_limit = when("they are censored there", censoring)
    if not (side == "left" and figure > 0):
        return [at_limit]
    at_half = when("they are half that limit", censoring, setting_step("limit", 2 * figure))
    limit = limit_behind(figure) or float(f"{figure * 2**0.5:.2g}")
    over_root = when("they are that limit over the root of 2", censoring, setting_step("limit", limit))
    if is_fill:
        return [over_root, at_limit, at_half]
    is_round = float(f"{figure:.1g}") == figure
    return [at_limit, at_half] if is_round else [at_limit, at_half, over_root]


def warn_of_doubling(sample: Sample) -> Iterator[str]:
    """Yield a warning if the values double as in a series of dilutions, such as 0.03, 0.06, 0.12 and 0.25."""
    values = sample.values[np.diff(sample.values, prepend=-np.inf) > 0]
    has_ties = sample.observed > len(values)
    is_enough = FEWEST_DISTINCT <= len(values) < TOO_MANY_DOUBLINGS and sample.observed >= FEWEST_DILUTED
    if not (is_enough and has_ties and values[0] > 0):
        return
    steps = np.log2(values / values[-1])
    are_whole = abs(steps - steps.round()).max() < DOUBLING_TOLERANCE
    are_distinct = np.diff(steps).min() > 1 / 2
    if are_whole and are_distinct:
        yield (
            "The values lie on a doubling scale, but are taken as exact; "
            "give --dilution 2 if each lies between half its figure and the figure."
        )
