"""Writes reference.md from the tables' declarations: python docs/reference.py > docs/reference.md"""

from collections import Counter

from tablegen.publishing.catalogue import CATALOGUE
from tablegen.publishing.model.table import Phrase
from tablegen.publishing.rendering.formats import renderer_for

INTRODUCTION = """# Reference of the tables

Each is a name for `tablegen show` and `tablegen.table`. [Tables](tables.md) has examples, and the options of output.
In a column's name, `#` stands for each value of an option.
This page is written from the declarations by [`reference.py`](reference.py).

## Shared options
"""


def option(parameter):
    flags = parameter.flag + f", --{parameter.opposite}" * bool(parameter.opposite)
    has_default = parameter.default not in (None, ()) and parameter.kind is not bool
    usage = f"{flags} {parameter.metavar or ''}".strip().replace("|", r"\|")
    return f"| `{usage}` | {parameter.help} | {f'`{parameter.default}`' * has_default} |"


def listing(rows):
    return ["| Option | Meaning | Default |", "| --- | --- | --- |", *rows, ""] if rows else []


counts = Counter(option(parameter) for table in CATALOGUE.values() for parameter in table.options.values())
shared = [row for row, count in counts.items() if count > 3]
lines = [INTRODUCTION, *listing(shared)]
for name, table in CATALOGUE.items():
    rows = {parameter.flag: option(parameter) for parameter in table.options.values()}
    kind = f"Certified; printed to {table.decimals} decimals." if table.is_certified else "Simulated."
    lines += [f"## `{name}`", "", f"{renderer_for(None).plain(Phrase(table.title))}. {kind}", ""]
    if table.quantities:
        lines += ["Columns: " + ", ".join(f"`{quantity.key}`" for quantity in table.quantities) + ".", ""]
    lines += ["Shared options: " + ", ".join(f"`{flag}`" for flag, row in rows.items() if row in shared) + ".", ""]
    lines += listing([row for row in rows.values() if row not in shared])
print("\n".join(lines).rstrip())
