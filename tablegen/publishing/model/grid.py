"""Any table of the catalogue, set two-way."""

from dataclasses import replace

from tablegen.errors import UsageError
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import Column, Phrase, TableModel

MAX_VALUES = 3_000_000


def as_grid(table: TableModel, is_export: bool) -> TableModel:
    """The values of one stub become the columns, and the columns of figures become rows."""
    table = table if is_export else table.printed()
    if table.grid is None or not _runs_across(table):
        return table
    check_grid(table)
    table = _with_stub(table, table.grid.across)
    assert table.grid is not None
    stubs = [column for column in table.columns if column.is_stub]
    across = _keys(table).index(table.grid.across)
    down = [k for k in range(len(stubs)) if k != across]
    place = next((p for p, k in enumerate(down) if stubs[k].key == table.grid.down), len(down))
    new_stubs, labels = _quantities(table, is_export)

    blocks: dict[Row, list[dict[Row, dict[str, str]]]] = {}
    for row in table.rows:
        outer, inner = (tuple(row[k] for k in part) for part in (down[:place], down[place:]))
        quantities = blocks.get(outer) or blocks.setdefault(outer, [{} for _ in labels])
        for lines, cell in zip(quantities, row[len(stubs) :], strict=True):
            if cell:
                lines.setdefault(inner, {})[row[across]] = cell
    seen = (head for quantities in blocks.values() for lines in quantities for line in lines.values() for head in line)
    heads = _in_order(list(dict.fromkeys(seen)), stubs[across])
    rows = [
        (*outer, *label, *inner, *(lines[inner].get(head, "") for head in heads))
        for outer, quantities in blocks.items()
        for label, lines in zip(labels, quantities, strict=True)
        for inner in (
            sorted(lines, key=lambda cells: [*map(float, cells)]) if _are_numbers(stubs, down[place:]) else lines
        )
    ]
    columns = [*(stubs[k] for k in down[:place]), *new_stubs, *(stubs[k] for k in down[place:])]
    columns += [Column(head, _heading(stubs[across], head)) for head in heads]
    return replace(table, columns=columns, rows=rows, summary=(), across=table.grid.across)


def check_grid(table: TableModel) -> None:
    values = sum(not (column.is_stub or column.is_error) for column in table.columns)
    if _runs_across(table) and len(table.rows) * values > MAX_VALUES:
        raise UsageError(f"A grid takes at most {MAX_VALUES:,} values; use the layout list.")


def _runs_across(table: TableModel) -> bool:
    return table.grid is not None and table.grid.across in (*_keys(table), *table.fixed.keys() & {"n"})


def _keys(table: TableModel) -> list[str]:
    return [column.key for column in table.columns]


def _with_stub(table: TableModel, key: str) -> TableModel:
    """A table of one n has it only in its title."""
    if key not in table.fixed:
        return table
    fixed, value = {name: table.fixed[name] for name in table.fixed if name != key}, str(table.fixed[key])
    column = Column(key, table.renamed.get(key, Phrase(f"{{{key}}}")), "integer", is_stub=True)
    return replace(table, columns=[column, *table.columns], rows=[(value, *row) for row in table.rows], fixed=fixed)


def _quantities(table: TableModel, is_export: bool) -> tuple[list[Column], list[Row]]:
    """The stubs that tell the columns of figures apart, and their cells for each of those."""
    values = [column for column in table.columns if not column.is_stub]
    stubs = {}
    if any(column.group for column in values):
        stubs["method"] = [c.group.key if is_export else c.group.heading for c in values if c.group]
    if len(values) > 1 or values[0].key in table.renamed or (table.grid and table.grid.is_named):
        stubs["quantity"] = [table.renamed.get(c.key, c.key) if is_export else c.heading for c in values]
    columns = [Column(key, table.renamed.get(key, key), "text", is_stub=True) for key in stubs]
    return columns, [*zip(*stubs.values(), strict=True)] or [()]


def _are_numbers(stubs: list[Column], which: list[int]) -> bool:
    return all(stubs[k].kind != "text" for k in which)


def _in_order(heads: list[str], stub: Column) -> list[str]:
    """Labels such as Var come after the numbers."""
    if stub.kind == "text":
        return heads
    return sorted(heads, key=lambda head: float("inf") if head.isalpha() else float(head))


def _heading(stub: Column, head: str) -> str:
    if stub.kind == "text" or head.isalpha():
        return head
    return Phrase(f"{stub.heading[:-1]}={head}}}") if isinstance(stub.heading, Phrase) else f"{stub.heading} = {head}"
