"""The known formats. Each file here is a reading, and under `headings` what tells that a file is of its kind.

`headings.identifying` has sets of headings, of which a file must have one. `headings.spellings` has the names that a
column may go by, the preferred first; {} in a name stands for one text throughout, which must match `headings.any`.
A format that `is_open` may have columns of the user's own, and one that is `like` another adds to that.
In place of its codes, a column may name another that has the same.
"""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from tablegen.datafiles.readings.reading import Reading, having, of_document, renamed
from tablegen.datafiles.sheets.columns import Frame, SheetColumn
from tablegen.datafiles.sheets.vocabulary import folded


class Known(NamedTuple):
    reading: Reading  # with the file's own names, and only the columns that it has
    value: SheetColumn
    is_open: bool
    may_have_rivals: bool  # any other column of numbers might hold the values


@cache
def packaged() -> list[tuple[Reading, dict[str, Any]]]:
    def merged(base: Any, own: Any) -> Any:
        if not (isinstance(base, dict) and isinstance(own, dict)):
            return own
        return base | {key: merged(base.get(key), value) for key, value in own.items()}

    files = {path.stem: tomllib.loads(path.read_text("utf-8")) for path in sorted(Path(__file__).parent.glob("*.toml"))}
    whole = [merged(files.get(each["headings"].get("like")), each) for each in files.values()]
    for each in whole:
        each["codes"] = {
            name: each["codes"][own] if isinstance(own, str) else own for name, own in each["codes"].items()
        }
    found = [(of_document({k: v for k, v in each.items() if k != "headings"}), each["headings"]) for each in whole]
    return sorted(found, key=lambda pair: "like" in pair[1])


def known_formats(frame: Frame) -> Iterator[Known]:
    """Once for each column of values that the file has."""
    # Programs that tidy headings part their words anew; but beside {} the parting matters, as D_O is not DO.
    spaced = {folded(column.name): column for column in frame.columns[::-1]}
    joined = {name.replace(" ", ""): column for name, column in spaced.items()}

    def find(names: list[str], part: str) -> SheetColumn | None:
        each = (
            spaced.get(folded(n.format(part))) if "{}" in n else joined.get(folded(n).replace(" ", "")) for n in names
        )
        return next(filter(None, each), None)

    for reading, headings in packaged():
        spellings = {name: headings.get("spellings", {}).get(name, [name]) for name in reading.columns}
        values = spellings[having(reading, "value")[0]]
        patterns = [folded(name.format("PART")).replace("part", f"({headings.get('any', '.+')})") for name in values]
        matches = (re.fullmatch(pattern, name) for pattern in patterns for name in reversed(spaced))
        for part in [match[1] for match in matches if match] if "any" in headings else [""]:
            value = find(values, part)
            if value and any(all(find([name], part) for name in names) for names in headings["identifying"]):
                columns = {name: column.label for name in spellings if (column := find(spellings[name], part))}
                yield Known(renamed(reading, columns), value, "is_open" in headings, {"is_open", "any"} <= {*headings})
