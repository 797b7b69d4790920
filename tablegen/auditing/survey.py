"""The values by which tables are recognised: what the declarations' surveys name, to seven digits.

They take a minute to compute, and so are packaged. They only find a table; its cells are judged by certified values.
"""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tablegen.arithmetic.arrays import Array
from tablegen.auditing.cells import figures_of
from tablegen.catalogue import CATALOGUE
from tablegen.system.files import TABLES
from tablegen.tables.declaration import Declaration, Survey

SURVEY = TABLES / "survey.npz"
SCALES: dict[str, Callable[[Array], Array]] = {
    "": lambda x: x,
    "square root": np.sqrt,
    "square": np.square,
    "over sqrt(2)": lambda x: x / 2**0.5,
}


class Sheet(NamedTuple):
    """One quantity of one survey."""

    table: str
    fixed: dict[str, str]  # the part of a place that all its cells share
    scale: str
    along: list[str]
    labels: dict[str, list[str]]  # for each axis
    coordinates: Array  # of each cell, as indices into the labels
    values: Array

    def place(self, cell: int) -> dict[str, str]:
        own = zip(self.labels.items(), self.coordinates[cell].tolist(), strict=True)
        return self.fixed | {axis: labels[k] for (axis, labels), k in own}


def surveyed(table: Declaration, survey: Survey) -> Iterator[Sheet]:
    options = dict(survey.options)
    half = options.pop("half", False)
    idle = ("ranks", "left", "right") if "ranks" in options else ()  # they only chose the cells
    cells: dict[tuple[str, ...], list[tuple[dict[str, str], float]]] = {}
    for stubs, figure in figures_of(table.request(**options, decimals=9).make(is_export=True, half=half)):
        place = {key: text for key, text in stubs.items() if key not in idle}
        shared = [place.get(key, "") for key in ("method", "statistic", "ratio")]
        quantity = place["quantity"] * ("quantity" not in survey.along)
        cells.setdefault((*shared, quantity), []).append((place, float(figure)))
    for some in cells.values():
        labels = {key: [*dict.fromkeys(place[key] for place, _ in some)] for key in some[0][0]}
        fixed = {key: texts[0] for key, texts in labels.items() if len(texts) == 1}
        fixed |= {"from_largest": "largest"} if options.get("from_largest") else {}
        index = {key: {text: k for k, text in enumerate(texts)} for key, texts in labels.items() if len(texts) > 1}
        coordinates = np.array([[index[key][place[key]] for key in index] for place, _ in some], dtype=np.int16)
        with np.errstate(invalid="ignore"):
            values = SCALES[survey.scale](np.array([value for _, value in some])).astype(np.float32)
        if len(np.unique(values)) > 3 and not np.isnan(values).any():
            yield Sheet(
                table.name,
                fixed,
                survey.scale,
                [*survey.along],
                {key: labels[key] for key in index},
                coordinates,
                values,
            )


def described() -> str:
    """What a packaged survey must have been made from."""
    return repr([(table.name, table.surveys) for table in CATALOGUE.values() if table.surveys])


def write_survey(path: Path = SURVEY) -> None:
    sheets = [sheet for table in CATALOGUE.values() for survey in table.surveys for sheet in surveyed(table, survey)]
    about = json.dumps({"of": described(), "sheets": [[*sheet[:5], len(sheet.values)] for sheet in sheets]})
    coordinates = np.concatenate([sheet.coordinates.T.ravel() for sheet in sheets])
    values = np.concatenate([sheet.values for sheet in sheets])
    np.savez_compressed(path, about=np.frombuffer(about.encode(), np.uint8), coordinates=coordinates, values=values)


def read_survey() -> tuple[str, list[Sheet]]:
    with np.load(SURVEY) as saved:
        about: Any = json.loads(saved["about"].tobytes())
        coordinates, values, sheets = saved["coordinates"], saved["values"].astype(float), []
    for table, fixed, scale, along, labels, count in about["sheets"]:
        (ours, coordinates), (own, values) = np.split(coordinates, [count * len(labels)]), np.split(values, [count])
        sheets.append(Sheet(table, fixed, scale, along, labels, ours.reshape(-1, count).T, own))
    return about["of"], sheets


if __name__ == "__main__":
    write_survey()
