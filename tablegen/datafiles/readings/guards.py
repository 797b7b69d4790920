"""Warnings from the values themselves, against what no list of words can know."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import stdtr

from tablegen.core.arithmetic.arrays import Array
from tablegen.datafiles.readings.doubts import Step, either, grouping, setting, when
from tablegen.datafiles.readings.reading import Reading, having
from tablegen.datafiles.samples.sample import Sample
from tablegen.datafiles.sheets.columns import Frame
from tablegen.datafiles.sheets.labels import label_keys

FEWEST_ROWS, MOST_ROWS = 6, 3000  # that the test of populations looks at
FALSE_ALARMS = 0.002  # for a whole file, by normal theory
FEWEST_TIES = 3


def populations(frame: Frame, reading: Reading, used: Array, lower: Array, upper: Array) -> Iterator[str]:
    """Of each unused column that parts the values into groups which lie far apart."""
    columns = [frame[name] for name in having(reading, "unused") if name not in reading.groups]
    if len(used) < FEWEST_ROWS or not columns:
        return
    rows = np.sort(np.random.default_rng(0).choice(used, MOST_ROWS, replace=False)) if len(used) > MOST_ROWS else used
    rows = rows[np.isfinite(lower[rows]) | np.isfinite(upper[rows])]
    figures = np.where(np.isinf(upper[rows]), lower[rows], upper[rows])
    scores, is_censored = np.log(figures) if (figures > 0).all() else figures, lower[rows] < upper[rows]
    for column in columns:
        cells = [column.cells[row] for row in rows.tolist()]
        # A column that is filled for just the censored rows, or just the others, says no more than that.
        pairs = {*zip(map(bool, cells), is_censored.tolist(), strict=True)}
        is_echo = pairs in ({(True, True), (False, False)}, {(True, False), (False, True)})
        if 1 < len({*cells}) <= len(cells) / 2 and not is_echo:
            keys = label_keys(cells)
            _, firsts, groups = np.unique([keys[cell] for cell in cells], return_index=True, return_inverse=True)
            if (odd := _group_apart(scores, groups, FALSE_ALARMS / len(columns))) is not None:
                ours, others = (np.median(figures[is_in]) for is_in in (groups == odd, groups != odd))
                yield (
                    f"The values differ so much by {column} that they can hardly be one population: about {ours:.3g} "
                    f"for {cells[firsts[odd]]!r}, and {others:.3g} for the rest. Give "
                    f"{either(grouping(column, cells[0]))}."
                )


def _group_apart(scores: Array, groups: Array, chance: float) -> int | None:
    """One whose mean is over a standard deviation from the rest's, beyond chance both by Student's t and by counts.

    The counts, on each side of the midpoint, keep ties and long tails from raising an alarm.
    """
    n, sizes, sums = len(scores), np.bincount(groups), np.bincount(groups, scores)
    spread = math.sqrt(((scores - (sums / sizes)[groups]) ** 2).sum() / (n - len(sizes)))
    if len(sizes) < 2 or spread <= 1e-9 * np.ptp(scores):  # then the column only repeats the values
        return None
    means, rest = sums / sizes, (sums.sum() - sums) / (n - sizes)
    t, tests = abs(means - rest) / spread / np.sqrt(1 / sizes + 1 / (n - sizes)), 2 * (len(sizes) - 1)
    is_apart = (abs(means - rest) > spread) & (stdtr(n - len(sizes), -t) * tests < chance)
    for group in sorted(np.flatnonzero(is_apart).tolist(), key=lambda k: -t[k])[:5]:
        is_near = abs(scores - means[group]) < abs(scores - rest[group])
        near, size, own = int(is_near.sum()), int(sizes[group]), int(is_near[groups == group].sum())
        ways = sum(math.comb(near, k) * math.comb(n - near, size - k) for k in range(own, min(near, size) + 1))
        if ways / math.comb(n, size) * tests < 0.03:
            return int(group)
    return None


def limit_behind(fill: float) -> float | None:
    """The round limit that gives this over the root of 2. Of round figures, only 0.7 and its like are so made."""
    limit = float(f"{fill * 2**0.5:.1g}")
    return limit if abs(limit / 2**0.5 - fill) < 0.02 * fill and f"{fill:.1e}"[:3] != "5.0" else None


def heaps(sample: Sample, code: Callable[[str, str], Step]) -> Iterator[str]:
    """A limit written as a plain number shows as ties at one end, and a fill value as many ties anywhere low."""
    starts = np.flatnonzero(np.diff(sample.values, prepend=-np.inf))
    if len(starts) < 3 or sample.observed < FEWEST_TIES + 2:
        return
    values, ties, last = sample.values[starts], np.add.reduceat(sample.counts, starts), len(starts) - 1
    tallest = np.argsort(-ties, kind="stable")[: min(4, len(ties) // 4)].tolist()
    low = [k for k in tallest if values[k] > 0 and ties[:k].sum() < ties.sum() / 2]
    for k in sorted({0, last, *low}):
        side, is_end, figure = "right" if k == last else "left", k in (0, last), float(values[k])
        least = 1.5 * np.delete(ties, k).max() if is_end else math.inf
        if k in low:  # with several limits there are several heaps
            least = min(least, (2 if limit_behind(figure) else 5) * np.delete(ties, low).max() + 1)
        is_fill = side == "left" and figure > 0 and limit_behind(figure)
        if ties[k] < max(least, FEWEST_TIES) or (
            np.isinf(sample.upper if k == last else sample.lower).any() and not is_fill
        ):
            continue
        censoring = code(f"{figure:.15g}", side)
        answers = [when("they are censored there", censoring)]
        if side == "left" and figure > 0:
            rooted = setting("limit", limit_behind(figure) or float(f"{figure * 2**0.5:.2g}"))
            answers.append(when("they are half that limit", censoring, setting("limit", 2 * figure)))
            if is_fill or float(f"{figure:.1g}") != figure:
                answers.insert(0 if is_fill else 2, when("they are that limit over the root of 2", censoring, rooted))
        which = f"The {ties[k]:,.0f} {'smallest' if k == 0 else 'largest'}" if is_end else f"{ties[k]:,.0f}"
        yield f"{which} values are tied at {figure:.15g}. They are taken as exact; give {either(answers)}."


def doubling(sample: Sample) -> Iterator[str]:
    """As in a series of dilutions, whose small steps are written 0.03, 0.06, 0.12 and 0.25."""
    values = sample.values[np.diff(sample.values, prepend=-np.inf) > 0]
    if 3 <= len(values) < 30 and sample.observed > max(len(values), 4) and values[0] > 0:
        steps = np.log2(values / values[-1])
        if abs(steps - steps.round()).max() < 0.1 and np.diff(steps).min() > 0.5:
            yield (
                "The values lie on a doubling scale, but are taken as exact; "
                "give --dilution 2 if each lies between half its figure and the figure."
            )
