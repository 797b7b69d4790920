"""Makes up files that hold a part of the catalogue among foreign tables and comments, with typos in known places."""

import re
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import stats

import tablegen

FACTORS = ["d2", "d3", "c4", "A2", "A3", "B3", "B4", "D1", "D2", "D3", "D4", "E2"]


class Part(NamedTuple):
    row_keys: list
    column_keys: list
    cells: list  # rows of Decimal, which may be ragged


@cache
def factors(n):
    return tablegen.load().control_chart(n, decimals=12)


def sizes(random, first):
    last = random.choice([10, 12, 15, 20, 25])
    return [*range(first, last + 1), *random.choice([[], [], [n for n in (30, 40, 50) if n > last]])]


def choose_part(random):
    """Return a part of some table, at twelve decimals or more."""
    tables = tablegen.load()
    match random.choice(["charts", "charts", "tukey", "tukey", "nemenyi", "dixon", "ranks", "covariances"]):
        case "charts":
            rows, columns = sizes(random, 2), random.sample(FACTORS, random.choice([1, 1, 2, 3, 6]))
            values = [[getattr(factors(n), name) for name in columns] for n in rows]
        case "tukey":
            degrees = [*range(random.choice([1, 2, 5]), random.choice([10, 21])), 24, 30, 40, 60, 120]
            rows, columns = random.choice([degrees, degrees, [random.randrange(3, 40)]]), sizes(random, 2)
            level = random.choice([0.5, 0.9, 0.95, 0.975, 0.99, 0.999])
            values = tables.studentized_range(columns, np.array(rows)[:, None]).ppf(level)
        case "nemenyi":
            rows, columns = sizes(random, 2), random.sample([0.9, 0.95, 0.99], random.choice([1, 2]))
            values = tables.studentized_range(np.array(rows)[:, None], np.inf).ppf(columns) / np.sqrt(2)
        case "dixon":
            ratio, least = random.choice([("r10", 3), ("r11", 4), ("r22", 6)])
            rows = [*range(least, random.choice([16, 21, 31]))]
            columns = sorted(random.sample([0.9, 0.95, 0.975, 0.99, 0.995], random.choice([1, 3, 5])))
            values = tables.dixon(np.array(rows)[:, None], ratio).ppf(columns)
        case "ranks":
            look_up, rows = random.choice([tables.means, tables.shapiro_wilk]), [*range(3, random.choice([11, 16, 21]))]
            values, columns = [look_up(n)[::-1][: n // 2] for n in rows], [*range(1, rows[-1] // 2 + 1)]
        case "covariances":
            rows = columns = [*range(1, random.randrange(7, 13))]
            values = [row[k:] for k, row in enumerate(tables.covariance(len(rows)))]
    cells = [[Decimal(f"{value:.12f}") for value in row] for row in values]
    if len({*map(len, cells)}) == 1 and random.random() < 0.3:
        return Part(columns, rows, [[*column] for column in zip(*cells, strict=True)])
    return Part(rows, columns, cells)


def foreign_part(random):
    rows = [*range(random.choice([1, 3]), random.choice([12, 31]))]
    columns = random.sample([0.9, 0.95, 0.975, 0.99], random.choice([1, 2, 4]))
    point = random.choice(
        [
            lambda p, n: stats.chi2.ppf(p, n),
            lambda p, n: stats.f.ppf(p, 3, n),
            lambda p, n: stats.t.ppf(p, n),
            lambda p, n: stats.ksone.ppf(p, n),
            lambda p, n: stats.beta.ppf(p, 2, n),
            lambda p, n: random.gauss(3, 1),
        ]
    )
    return Part(rows, columns, [[f"{point(p, n):.3f}" for p in columns] for n in rows])


def mistype(random, right):
    """Return a number with one digit changed, two interchanged, or its point dropped."""
    digits = [k for k, character in enumerate(right) if character.isdigit()]
    while True:
        k = random.choice(digits)
        typo = random.choice(
            [
                f"{right[:k]}{random.randrange(10)}{right[k + 1 :]}",
                re.sub(r"(\d)(\d)$", r"\2\1", right),
                right.replace(".", ""),
            ]
        )
        # A number that ends in zero may be taken for a shorter one, or for a filler.
        if Decimal(typo) != Decimal(right) and not typo.endswith("0"):
            return typo


def spoil(random, cells):
    """Put typos in some cells, or swap two that are neighbours. Return the places of those that are now wrong."""
    right = [[*row] for row in cells]
    places = [(r, c) for r, row in enumerate(cells) for c, cell in enumerate(row) if Decimal(cell) % 1]
    for k in random.sample(range(len(places) - 1), min(random.choice([0, 1, 1, 2, 3]), len(places) // 12 + 1)):
        (r, c), (s, d) = places[k : k + 2]
        if random.random() < 0.2:
            cells[r][c], cells[s][d] = cells[s][d], cells[r][c]
        else:
            cells[r][c] = mistype(random, right[r][c])
    return {(r, c) for r, c in places if cells[r][c] != right[r][c]}


def wrapped(items, width, between=", ", end=",\n    "):
    return end.join(between.join(items[k : k + width]) for k in range(0, len(items), width))


def lay_out(random, ending, name, part):
    """Return a table as a file with this ending might hold it."""
    rows, keys, flat = part.cells, part.row_keys, [cell for row in part.cells for cell in row]
    keyed = [*zip(keys, rows, strict=True)]
    header = ["n", *map(str, part.column_keys)]
    width = random.choice([5, 8, 1000])
    layouts = {
        "py": [
            f"{name} = [\n    {wrapped(flat, width)},\n]",
            f"{name} = {{\n" + "".join(f"    {key!r}: [{wrapped(row, width)}],\n" for key, row in keyed) + "}",
            f'def {name}():\n    """\n' + "".join(f"    {key}  {'  '.join(row)}\n" for key, row in keyed) + '    """',
        ],
        "c": [
            f"const double {name}[{len(flat)}] = {{\n    {wrapped(flat, width)}\n}};",
            f"double {name}[][40] = {{\n" + "".join(f"  {{{', '.join(r)}}}, /* {k}, 1.5 */\n" for k, r in keyed) + "};",
            "".join(f"{name}[{r}][{c}] = {x};\n" for r, row in enumerate(rows) for c, x in enumerate(row)),
            "/*\n" + "".join(f" * {key:>6} {' '.join(row)}\n" for key, row in keyed) + " */",
        ],
        "js": [
            f"const {name} = [\n"
            + "".join(f"  {{key: {k!r}, {', '.join(f'v{c}x: {x}' for c, x in enumerate(r))}}},\n" for k, r in keyed)
            + "];",
            f"switch ({name}) {{\n" + "".join(f"  case {k!r}:\n    return [{', '.join(r)}];\n" for k, r in keyed) + "}",
        ],
        "R": [f"{name} <- c({wrapped(flat, width)})"],
        "f90": [f"real :: {name}({len(flat)}) = [ &\n    " + wrapped(flat, 6, end=", &\n    ") + "]"],
        "sql": [f"INSERT INTO {name} VALUES\n" + ",\n".join(f"({k!r}, {', '.join(r)})" for k, r in keyed) + ";"],
        "csv": ["\n".join(",".join(map(str, row)) for row in [header, *([k, *r] for k, r in keyed)])],
        "md": ["\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, *([k, *r] for k, r in keyed)])],
        "tex": ["\n".join(f"{key} & ${'$ & $'.join(row)}$ \\\\" for key, row in keyed)],
        "html": ["<table>" + "".join(f"<tr><th>{k}</th><td>{'</td><td>'.join(r)}</td></tr>" for k, r in keyed)],
    }
    return random.choice(layouts[ending])


COMMENTS = {
    **{"py": "# {}", "R": "# {}", "c": "/* {} */", "js": "// {}", "f90": "! {}", "sql": "-- {}", "tex": "% {}"},
    **{"csv": "{}", "md": "{}", "html": "<p>{}</p>"},
}


NOTES = [
    "Taken from table 4, page 312 of the 2nd edition, which has them for alpha 0.05.",
    "Steps: 1 read, 2 clean, 3 group, 4 average, 5 chart. Written for plant 4100",
    "We took 25 subgroups of 5, with a mean range of 0.325 mm.",
    "Checked in 1998",
]


class MadeUp(NamedTuple):
    name: str
    pieces: list  # of the text; every second one is a cell of ours
    rights: list  # what those cells should be

    @property
    def text(self):
        return "".join(self.pieces)


def make_up(random):
    part, ending = choose_part(random), random.choice([*COMMENTS])
    decimals = random.choice([3, 3, 4, 6])
    right = [[f"{cell:.{decimals}f}" for cell in row] for row in part.cells]
    printed = [[*row] for row in right]
    spoil(random, printed)
    marked = part._replace(cells=[[f"\0{cell}\0" for cell in row] for row in printed])
    blocks = [lay_out(random, ending, "ours", marked)]
    for name in random.sample(["before", "after"], random.randrange(3)):
        blocks.insert(0 if name == "before" else len(blocks), lay_out(random, ending, name, foreign_part(random)))
    notes = random.sample(NOTES, len(blocks))
    text = "".join(f"{COMMENTS[ending].format(note)}\n{block}\n\n" for note, block in zip(notes, blocks, strict=True))
    return MadeUp(f"made-up.{ending}", text.split("\0"), [cell for row in right for cell in row])
