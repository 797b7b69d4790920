"""The grids of percentage points in a store: which there are, computing them, and reading them."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from tablegen.certified.distributions import usual
from tablegen.certified.distributions.cohen import cohen_lambda
from tablegen.certified.distributions.dixon import RATIOS, Dixon, least_size
from tablegen.certified.distributions.studentized_range import StudentizedRange
from tablegen.certified.store.archive import Archive
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.enclosure import Enclosure, Undecided


class PointGrid(NamedTuple):
    axes: dict[str, Sequence[Any]]
    values: Callable[..., Array]  # of an array for each axis, and `decimals`

    def computed(self, decimals: int | None) -> Array:
        return self.values(*np.meshgrid(*map(objects, self.axes.values()), indexing="ij"), decimals=decimals)


def _of_range(n: Array, p: Array, decimals: int | None) -> Any:
    return StudentizedRange(n).ppf(p, decimals=decimals)


def _of_studentized(n: Array, df: Array, p: Array, decimals: int | None) -> Any:
    return StudentizedRange(n, df).ppf(p, decimals=decimals)


def _of_dixon(ratio: str, n: Array, p: Array, decimals: int | None) -> Any:
    return Dixon(n, ratio).ppf(p, decimals=decimals)


def _of_cohen(gamma: Array, h: Array, decimals: int | None) -> Any:
    return cohen_lambda(h, gamma, decimals)


def point_grids(sizes: Sequence[int]) -> dict[str, PointGrid]:
    """For those of the usual sample sizes that a store has."""

    def shares(levels: Sequence[Fraction]) -> list[Fraction]:
        return [level / 100 for level in levels]

    n, finite = [size for size in usual.RANGE_SIZES if size in sizes], usual.DEGREES[:-1]
    grids = {
        "studentized-range": PointGrid({"n": n, "df": finite, "probability": shares(usual.LEVELS)}, _of_studentized),
        "range": PointGrid({"n": n, "probability": shares(usual.RANGE_LEVELS)}, _of_range),
    }
    for ratio in RATIOS:
        n = [size for size in usual.DIXON_SIZES if size in sizes and size >= least_size(ratio)]
        axes: dict[str, Sequence[Any]] = {"n": n, "probability": shares(usual.DIXON_LEVELS)}
        grids[f"dixon/{ratio}"] = PointGrid(axes, partial(_of_dixon, ratio))
    grids["cohen-lambda"] = PointGrid({"gamma": usual.GAMMAS, "h": usual.SHARES}, _of_cohen)
    return {name: grid for name, grid in grids.items() if all(grid.axes.values())}


def point_datasets(name: str, grid: PointGrid) -> dict[str, Array]:
    points = grid.computed(usual.DECIMALS)
    datasets = {axis: np.array(values, dtype=np.int32 if axis == "n" else float) for axis, values in grid.axes.items()}
    datasets["digits"] = np.array([f"{point:f}" for point in points.flat], dtype="S").reshape(points.shape)
    datasets |= {"float64": points.astype(float), "error": np.full(points.shape, 0.5)}
    return {f"points/{name}/{key}": data for key, data in datasets.items()}


class StoredPoints:
    """Earlier releases stored none, and what a store lacks is computed."""

    def __init__(self, archive: Archive, sizes: Sequence[int]) -> None:
        self._archive, self._sizes, self._grids = archive, sizes, dict[str, dict[tuple[Any, ...], bytes]]()
        self.names = [name for name in archive.attributes.get("points", "").split(",") if name]

    def __call__(self, name: str, place: tuple[Any, ...], decimals: int) -> Decimal | None:
        if decimals > usual.DECIMALS or (digits := self.grid(name).get(place)) is None:
            return None
        if decimals == usual.DECIMALS:
            return Decimal(digits.decode())
        try:  # one more decimal makes the half unit whole
            return Decimal(
                Enclosure.from_digits(np.array([digits + b"0"]), np.array([5.0]), usual.DECIMALS + 1).rounded(decimals)[
                    0
                ]
            )
        except Undecided:
            return None

    def grid(self, name: str) -> dict[tuple[Any, ...], bytes]:
        if name in self.names and name not in self._grids:
            with self._archive.guard():
                axes = [self._archive.read(f"points/{name}/{axis}") for axis in point_grids(self._sizes)[name].axes]
                places = product(*([Fraction(str(x)) for x in axis.tolist()] for axis in axes))
                self._grids[name] = dict(zip(places, self._archive.read(f"points/{name}/digits").flat, strict=True))
        return self._grids.get(name, {})
