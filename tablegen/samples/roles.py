"""What each column is for. Where a column might change the answer and its purpose is not plain, the user is asked."""

from collections.abc import Mapping

from tablegen.arguments import one_of
from tablegen.errors import UsageError
from tablegen.samples.cells import shortened
from tablegen.samples.columns import Column, Frame
from tablegen.samples.flags import resemblance

ROLES = ("value", "lower", "upper", "flag", "limit", "count", "rank", "removals")
Roles = dict[str, Column]


def assign_roles(frame: Frame, given: Mapping[str, str | None], has_flags: bool) -> Roles:
    """Either "value", or "lower" and "upper", is always in the result. A role given as None is not looked for.

    `has_flags` says that the user has told how to read flags, so a column that could hold them does.
    """
    roles = {
        one_of("role", role, ROLES): frame.find(name, "--column" if role == "value" else "--role")
        for role, name in given.items()
        if name is not None
    }
    if len({column.position for column in roles.values()}) < len(roles):
        raise UsageError("One column was given two roles; give each its own.")

    def rest() -> list[Column]:
        taken = {column.position for column in roles.values()}
        return [column for column in frame.columns if column.position not in taken]

    if len(frame.columns) == 1 and not roles:
        roles["value"] = frame.columns[0]
    has_bounds = "value" not in roles and {"lower", "upper"} <= {*roles, *(column.role for column in rest())}
    if not has_bounds and roles.keys() & {"lower", "upper"}:
        raise UsageError("Give a column of values, or both a lower and an upper column.")
    for role in ["rank", "count", "removals", *(["lower", "upper"] if has_bounds else ["limit"])]:
        matches = [] if role in given else [column for column in rest() if column.role == role]
        if len(matches) > 1 and role != "limit":
            raise frame.error(f"{matches[0]} and {matches[1]} both look like the {role}; give --role {role}=NAME")
        if len(matches) == 1:
            roles[role] = matches[0]

    if "value" not in roles:
        measured = _measured(frame, rest())
        if not has_bounds:
            roles["value"] = _value_column(frame, measured, rest(), roles)
        elif measured and not {"lower", "upper"} <= given.keys():
            raise frame.error(
                f"the values may be in {measured[0]}, or between {roles['lower']} and {roles['upper']}; give "
                "--column NAME, or --role lower=NAME --role upper=NAME"
            )
    if "flag" not in given and (flag := _flag_column(frame, rest(), roles.get("value"), has_flags)):
        roles["flag"] = flag
    if has_flags and "flag" not in roles:
        raise frame.error("--censored and --side need a column of flags; name it with --role flag=NAME")
    if has_bounds and "flag" in roles:
        raise frame.error(
            f"bounds cannot be combined with flags in {roles['flag']}; give --role flag=none to ignore them"
        )
    for column in [] if "count" in given or "count" in roles else rest():
        if column.role == "perhaps count" and all(map(str.isdigit, column.cells)) and not _is_numbering(column):
            raise frame.error(f"{column} may count the units in each row; give --role count=NAME, or --role count=none")
    return roles


def _measured(frame: Frame, columns: list[Column]) -> list[Column]:
    def is_label(column: Column) -> bool:
        return frame.header_line is not None and column.role in ("label", "perhaps count") and _is_numbering(column)

    others = (column for column in columns if column.is_numeric and column.role != "limit" and not is_label(column))
    return [column for column in others if not resemblance(column.cells, column.role == "flag")]


def _is_numbering(column: Column) -> bool:
    """A different whole number in every row; consecutive ones, unless the column is named as a label."""
    if not all(map(str.isdigit, column.cells)) or len(set(column.cells)) < len(column.cells):
        return False
    return column.role == "label" or int(column.cells[-1]) - int(column.cells[0]) == len(column.cells) - 1


def _value_column(frame: Frame, measured: list[Column], rest: list[Column], roles: Roles) -> Column:
    if len(measured) == 1:
        return measured[0]
    if measured:
        cure = "choose one with --column" + ("" if frame.header_line else ", or pool them with --column all")
        raise frame.error(f"several columns hold numbers ({', '.join(map(str, measured))}); {cure}")
    numeric = [column for column in rest if column.is_numeric]
    if len(numeric) == 1 and not (roles and numeric[0].role == "label"):
        return numeric[0]
    first = shortened(", ".join(column.cells[0] for column in frame.columns))
    raise frame.error(f"no column is plainly the values, as in {first}; name one with --column, or check --delimiter")


def _flag_column(frame: Frame, rest: list[Column], value: Column | None, has_flags: bool) -> Column | None:
    def belongs_to(column: Column, other: Column | None) -> bool:
        """As "Pb flag" does to "Pb"."""
        return other is not None and other.key not in ("", column.key) and f" {other.key} " in f" {column.key} "

    others = [column for column in rest if column.is_numeric and column.role != "flag"]
    ours = [
        column for column in rest if belongs_to(column, value) or not any(belongs_to(column, other) for other in others)
    ]
    found = [(column, kind) for column in ours if (kind := resemblance(column.cells, column.role == "flag"))]
    plain = [column for column, kind in found if kind == "plain"]
    best = plain or [column for column, _ in found]
    if len(best) == 1 and (plain or has_flags):
        return best[0]
    if best:
        raise frame.error(
            f"column {' or '.join(map(str, best))} may say what is censored; give --role flag=NAME, with --censored "
            "and --side if the flags need them, or --role flag=none"
        )
    return None
