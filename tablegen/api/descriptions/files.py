"""The descriptions of the keywords that say how a data file is read. `read`, `read_sample` and `estimate` take them."""

from tablegen.api.descriptions.docstrings import Description

COLUMN_NAMES = "str, int or an iterable of them"

# These only split a file into cells, so `audit` takes them too.
SHEET_KEYWORDS = {
    "delimiter": Description("str", "What parts the cells: a character, or tab, space or none."),
    "encoding": Description("str", "The text encoding, if it is not Unicode or Windows-1252."),
    "sheet": Description("str", "The name of the sheet, in a workbook."),
}

FILE_KEYWORDS = {
    "reading": Description(
        "Reading or path",
        "A reading that `tablegen read` has saved.",
        details="It says what each column and flag means, so that nothing is guessed. "
        "The result of `tablegen.read` serves as well. Other keywords override it.",
    ),
    "column": Description(
        "str or int",
        "The column of values, by name or number.",
        details='The first column is 1. "all" pools a block of numbers that has no header.',
    ),
    "roles": Description(
        "mapping, str or iterable of str",
        "The column, or none, for: flag, limit, count, rank, removals, lower, upper, above or below.",
        details='Write {"count": "Weight", "flag": None}, or "count=Weight". A flag marks a censored value; a limit is '
        "a detection limit; a count is how many units a row stands for; a rank is the value's place among all the "
        "units; removals are the units withdrawn at that time; lower and upper are the ends of an interval; and above "
        "and below are second lists, of values censored on that side.",
    ),
    "ignore": Description(COLUMN_NAMES, "A column that has no bearing on the values."),
    "where": Description(
        "mapping, str or iterable of str",
        "Use only the rows with this value in this column; != leaves them out.",
        details='Write {"analyte": "Zinc"}, "analyte=Zinc" or "site!=B". Values for the same column are alternatives.',
    ),
    "pool": Description(
        COLUMN_NAMES,
        "Fit rows together although they differ in this column.",
        details="Without it, rows that differ in their analyte or unit of measure are never pooled.",
    ),
    "code": Description(
        "mapping, str or iterable of str",
        "What a flag means: left, right, exact or skip.",
        details='Write {"U": "left", 9: "skip"}, or "U=left". A value that stands for censoring, such as -999, may be '
        'given too. "NAME:1=left" also names the flag\'s column.',
    ),
    "censored": Description(COLUMN_NAMES, "The flags that mark a censored value, such as 0, U or blank."),
    "side": Description('{"left", "right"}', "Flagged values are below (left) or above (right) their figure."),
    "limit": Description("float", "The detection limit of each non-detect that has none."),
    "under_limit": Description("bool", "Values at or under their limit are censored, even with no flag."),
    "skip_empty": Description("bool", "Rows with no value and no flag are not units."),
    "rounded": Description("float", "Each exact value lies within half this step of its figure."),
    "dilution": Description(
        "float",
        "Each exact value lies between its figure divided by this factor, and the figure.",
        details="Titres on a doubling scale have the factor 2.",
    ),
    "decimal": Description('{"point", "comma"}', "The decimal mark.", details='"." and "," serve as well.'),
    "header_line": Description("int", "The line of the header; 0 for none."),
    **SHEET_KEYWORDS,
}

GROUPED_FILE_KEYWORDS = {
    "by": Description(COLUMN_NAMES, "Part the rows into groups by this column, and fit each group by itself."),
    **FILE_KEYWORDS,
}
