"""Each column's role, by its heading and its cells. What is not plain, and may change the answer, is a doubt."""

from tablegen.datafiles.proposals import evidence
from tablegen.datafiles.proposals.stated import Stated
from tablegen.datafiles.proposals.ways import ASKED, RoleCandidate, life_table, ways
from tablegen.datafiles.readings.doubts import Doubt, Step, role, when
from tablegen.datafiles.readings.reading import Reading
from tablegen.datafiles.sheets.cells import Uncalculated, shortened
from tablegen.datafiles.sheets.columns import MOST_LISTED, Frame, SheetColumn, listing
from tablegen.datafiles.sheets.labels import as_code
from tablegen.datafiles.sheets.vocabulary import folded, unit_in
from tablegen.errors import UsageError

FEW = 3  # candidates for the values, each of which is offered


class Roles:
    def __init__(self, frame: Frame, stated: Stated, reading: Reading, choosing: set[SheetColumn]) -> None:
        """`choosing` are the columns that choose or group rows, whose cells are labels."""
        self.frame, self.stated, self.reading, self.choosing = frame, stated, reading, choosing
        self.of = {frame[name]: role for name, role in reading.columns.items()}
        # A code that names its column makes that a column of flags.
        named = {folded(key.rpartition(":")[0]) for key in stated.codes} - {""}
        for column in self.rest():
            is_named = named & {folded(column.label), folded(column.name), str(column.position)}
            if is_named and (not column.is_numeric or evidence.resemblance(column) or evidence.is_coded(column)):
                self.of[column] = "flag"

    def rest(self) -> list[SheetColumn]:
        return [c for c in self.frame.columns if c not in self.of and self.reading.groups.get(c.label) != "pool"]

    def having(self, *roles: str) -> list[SheetColumn]:
        return [column for column, role in self.of.items() if role in roles]

    def is_open(self, role: str) -> bool:
        is_told = role in self.stated.roles or (role == "limit" and "limit" in self.stated.settings)
        return not is_told and not self.having(role)

    def _is_free(self, way: RoleCandidate) -> bool:
        return all(map(self.is_open, {*way.roles.values()} - {"value"}))

    def complete(self) -> None:
        if len(self.frame.columns) == 1 and not self.of:
            self.of[self.frame.columns[0]] = "value"
        for name in filter(self.is_open, ("rank", "count", "removals")):
            matches = [column for column in self.rest() if column.role == name and column not in self.choosing]
            if len(matches) > 1:
                answers = (when(f"{column} is", role(name, column)) for column in matches)
                raise Doubt(self.frame, None, f"several columns look like the {name}", *answers)
            self.of |= dict.fromkeys(matches, name)
        if not self.having("value"):
            self._values_or_bounds()
        self._check_values()
        if self.having("value") and not {"limit"} & {*self.stated.roles, *self.stated.settings}:
            self.of |= {column: "limit" for column in self._ours() if column.role == "limit" and column.is_numeric}
        if self.stated.roles.get("flag", "") is not None:
            self._flags()
        self._ask_about_the_rest()
        self.of |= {column: "unit" for column in self._ours() if evidence.is_unit(column)}
        self.of |= {column: "analyte" for column in self.rest() if evidence.is_analyte(column)}

    def measured(self) -> list[SheetColumn]:
        numeric = [column for column in self.rest() if column.is_numeric and column not in self.choosing]
        found = [column for column in numeric if column.role != "limit" and not evidence.resemblance(column)]
        has_marks = len(found) > 1 and any(map(evidence.has_marks, found))
        return [column for column in found if not (self.frame.has_header and evidence.is_label(column, has_marks))]

    def _values_or_bounds(self) -> None:
        measured, is_stated = self.measured(), self.having("lower", "upper")
        if (lower := self._end("lower")) and (upper := self._end("upper")):
            is_named = (lower.role, upper.role) == ("lower", "upper") and set(measured) <= {lower, upper}
            if is_stated or is_named or (evidence.as_bounds(lower, upper) == "sure" and len(lower.key) > 2):
                self.of |= {lower: "lower", upper: "upper"}
        if self.having("lower", "upper"):
            return
        if len(measured) > 1:
            raise self._which_values(measured)
        numeric = measured or [column for column in self.rest() if column.is_numeric]
        if len(numeric) != 1 or (
            not measured and self.having("rank", "count", "removals") and numeric[0].role == "label"
        ):
            first = shortened(", ".join(column.cells[0] for column in self.frame.columns))
            words = f"no column is plainly the values, as in {first}; name one with --column, or check --delimiter"
            raise self.frame.error(words)
        self.of[numeric[0]] = "value"

    def _end(self, role: str) -> SheetColumn | None:
        if not self.is_open(role):
            return next(iter(self.having(role)), None)
        named = [column for column in self.rest() if column.role == role]
        named = named or [column for column in self.rest() if column.hints(role) and column.is_numeric]
        return named[0] if len(named) == 1 else None

    def _which_values(self, measured: list[SheetColumn]) -> Doubt:
        likeness = {c: evidence.likeness_to_values(c) - 9 * (not evidence.can_stand_alone(c)) for c in measured}
        likeliest = [
            c
            for c in sorted(measured, key=likeness.__getitem__, reverse=True)
            if likeness[c] > max(likeness.values()) - 4
        ]
        flags = [column for column in self.rest() if evidence.resemblance(column) == "plain"]
        others = [column for column in self.rest() if column not in (*flags, *self.choosing) and column.role != "limit"]
        found = life_table(measured[0], self.rest())
        for value in likeliest[:FEW]:
            own = [way for other in others if other is not value for way in ways(value, other, flags)]
            own = [w for w in own if (w.weight >= ASKED or len(others) == 2) and self._is_free(w)]
            dismissed = {
                column: "ignore" for way in own if way.weight >= ASKED for column in way.roles if column is not value
            }
            alone = {value: "value"} | (dismissed if len(dismissed) <= FEW else {})
            found += [*own, RoleCandidate(ASKED - 1, f"{value} alone holds the values", alone)]
        # What goes with the likeliest values stands first, unless the cells show a pair for sure.
        found.sort(key=lambda w: (w.weight <= ASKED + 1, not w.weight, w.roles.get(likeliest[0]) != "value", -w.weight))
        answers = [*dict.fromkeys(way.answer() for way in found)][:MOST_LISTED]
        answers += [when("another holds them", Step("column", "NAME"))] * (len(measured) > FEW)
        answers += [when("all are values of one sample", Step("column", "all", ("block",), True))] * (
            not self.frame.has_header
        )
        return Doubt(self.frame, None, f"several columns hold numbers ({listing(measured)})", *answers)

    def _ours(self) -> list[SheetColumn]:
        """Without those that belong to another column of values, as "Pb flag" does to "Pb"."""

        def belongs_to(column: SheetColumn, other: SheetColumn | None) -> bool:
            return other is not None and other.key not in ("", column.key) and f" {other.key} " in f" {column.key} "

        rest, value = self.rest(), next(iter(self.having("value")), None)
        others = [column for column in rest if column.is_numeric and column.role not in ("flag", "limit")]
        ours = [c for c in rest if belongs_to(c, value) or not any(belongs_to(c, other) for other in others)]
        measured = sorted({*self.having("value"), *self.measured()}, key=lambda each: each.position)
        return [c for c in ours if value is None or belongs_to(c, value) or self._stands_by(value, c, measured)]

    def _stands_by(self, value: SheetColumn, column: SheetColumn, measured: list[SheetColumn]) -> bool:
        """In a file such as Zinc, Q, Lead, Q, only its place tells whose a column of flags or limits is."""
        likeness = evidence.resemblance(column)
        if not (likeness or column.role == "limit" or evidence.is_unit(column)):
            return True
        stem = column.key.rstrip("0123456789 ")
        twins = [each for each in self.frame.columns if each.key.rstrip("0123456789 ") == stem and each not in measured]
        before = {twin: next((c for c in measured[::-1] if c.position < twin.position), None) for twin in twins}
        after = {twin: next((c for c in measured if c.position > twin.position), None) for twin in twins}
        if len({*before.values()}) > 1:
            owners = [side[column] for side in (before, after) if None not in side.values()] or [value, None]
        else:  # alone, it may be for the whole row, unless it follows another substance
            other = before.get(column)
            owners = [value, other if other and other.hints("substance") and value.hints("substance") else value]
        if value in owners and len({*owners}) > 1 and likeness == "plain" and "flag" not in self.stated.roles:
            answers = [when("it does", role("flag", column)), when("not", role("ignore", column))]
            answers = answers if before.get(column) is value else answers[::-1]
            raise Doubt(self.frame, None, f"column {column.position}, {column}, may qualify {value}", *answers)
        return value in owners

    def _flags(self) -> None:
        ours = [c for c in self._ours() if c not in self.choosing or evidence.is_flag_though_chosen(c)]
        if "flag" not in self.stated.roles:
            self.of |= {column: "flag" for column in ours if evidence.resemblance(column) == "plain"}
        # Whoever tells how to read flags has a column of them in mind.
        if not self.having("flag") and (self.stated.censored or self.stated.side or self.stated.codes):
            words = {*map(as_code, (*self.stated.censored, *self.stated.codes))}
            likely = [c for c in ours if evidence.resemblance(c) or evidence.is_coded(c) or evidence.is_worded(c)]
            having = [c for c in likely if words & {each for f in evidence.flags_in(c) for each in (f, f or "blank")}]
            likely = having if having or self.stated.codes else [*filter(evidence.resemblance, likely)]
            if len(likely) > 1:
                answers = (when(f"{column} does", role("flag", column)) for column in likely)
                raise Doubt(self.frame, None, "several columns may hold those flags", *answers)
            self.of |= dict.fromkeys(likely, "flag")
        if not self.having("flag") and (self.stated.censored or self.stated.side):
            raise self.frame.error("--censored and --side need a column of flags; name it with --role flag=NAME")

    def _ask_about_the_rest(self) -> None:
        measured = [*self.having("value"), *self.having("lower"), *self.having("upper")]
        others = [column for column in self._ours() if column not in self.choosing]
        is_last = len(self.rest()) == 1
        self.of |= {c: "ignore" for c in others if evidence.resemblance(c) and evidence.repeats_marks(c, measured)}
        found = life_table(measured[0], self.rest()) if len(measured) == 1 and not self.having("above", "below") else []
        for column in (column for column in others if column not in self.of):
            found += ways(measured[0], column, self.having("flag"), len(measured) > 1, is_last)
        found = [w for w in found if w.weight >= ASKED and self._is_free(w)]
        if found := sorted(found, key=lambda way: -way.weight):
            suspects = [*dict.fromkeys(column for way in found for column in way.roles if column not in measured)]
            roles = {name for way in found for column, name in way.roles.items() if column in suspects}
            steps = [role("ignore", column) for column in suspects]
            if roles in ({"flag"}, {"count"}):
                steps = [Step("role", f"{min(roles)}=none"), *(step._replace(option="") for step in steps)]
            answers = [way.answer(measured[0]) for way in found[:MOST_LISTED]]
            answers.insert(len(answers) * (found[0].weight > ASKED), when("there is no such bearing", *steps))
            words = f"column{'s' * (len(suspects) > 1)} {listing(suspects)} may change what the values mean"
            raise Doubt(self.frame, None, words, *answers)

    def _check_values(self) -> None:
        if sorted(self.of[column] for column in self.having("value", "lower", "upper")) not in (
            ["value"],
            ["lower", "upper"],
        ):
            raise UsageError("Give a column of values, or both a lower and an upper column.")

    def check(self) -> None:
        self._check_values()
        for value in self.having("value"):
            for column in self.having("limit") if (own := unit_in(value.name)) else ():
                if unit_in(column.name) not in (None, own):
                    cure = "convert one, or give --role limit=none with --limit"
                    raise self.frame.error(f"{value} and its limit {column} differ in their units; {cure}")
        if self.reading.under_limit and not self.having("limit") and self.reading.limit is None:
            raise self.frame.error("--under-limit needs the limits; give --role limit=NAME, or --limit")
        # A formula with no result matters unless the user has chosen other columns, and nothing suggests a bearing.
        idle = [c for c in self.rest() if c.role in (None, "value", "label")] if self.stated.roles.get("value") else []
        for column in self.frame.columns if self.frame.sheet.delimiter is None else ():
            for line, cell in zip(self.frame.lines, column.cells, strict=True):
                if isinstance(cell, Uncalculated) and column not in (*idle, *self.having("ignore")):
                    cure = "open the workbook in a spreadsheet program, recalculate, and save it"
                    raise self.frame.sheet.error(line, f"cell {cell} has a formula but no calculated result; {cure}")
