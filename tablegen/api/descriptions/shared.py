"""The descriptions of keywords that several functions share: censoring by rank, the store, and the output."""

from typing import Any

from tablegen.api.descriptions.docstrings import Description
from tablegen.publishing.declarations.parameters import LEFT, RANKS, REMOVALS, RIGHT, STORE, Parameter
from tablegen.publishing.rendering.style import EXTENSIONS


def describe_parameter(parameter: Parameter[Any], type: str, details: str = "") -> Description:
    """Return the description of a table's parameter, with the help and the default that the catalogue declares."""
    text, _, default_in_help = parameter.help.partition("[default: ")
    default = default_in_help.removesuffix("]")
    if parameter.default not in (None, ()) and parameter.kind is not bool:
        default = str(parameter.default)
    return Description(type, text.strip(), default, details)


SCHEME_KEYWORDS = {
    "left": describe_parameter(LEFT, "int"),
    "right": describe_parameter(RIGHT, "int"),
    "ranks": describe_parameter(RANKS, "str or iterable of int", "The smallest value has rank 1."),
    "removals": describe_parameter(
        REMOVALS,
        "str or iterable of int",
        "They imply --n. Describe a scheme in one way only: by --left and --right, by --ranks, or by --removals.",
    ),
}

STORE_KEYWORD = describe_parameter(
    STORE, "Tables or path", "A store is the file of certified values that `tablegen.build` writes."
)
JOBS_KEYWORD = Description(
    "int", "How many processes to use.", "every core", "Fewer are used if memory is short. With 1, none is started."
)
TEMPLATES_KEYWORD = Description(
    "path",
    "A folder of your own templates.",
    details="Each Jinja template in it replaces the packaged one of the same name.",
)

FORMAT_KEYWORD = Description(
    "str",
    f"The format: {', '.join(EXTENSIONS)}.",
    "by the ending of the output file, or text",
    "The last four are source code.",
)

STYLING_KEYWORDS = {
    "layout": Description(
        '{"list", "grid"}',
        "Set the table as a list of rows, or as a two-way grid.",
        "list; in LaTeX and HTML, a grid where it suits",
    ),
    "caption": Description("str", "Your own title."),
    "label": Description("str", "A name to refer to: LaTeX's label, HTML's id, an identifier in source code."),
    "heading": Description(
        "mapping of str to str",
        "Rename a column, which is known by its name in CSV.",
        details='An example is {"mean": "Expectation"}.',
    ),
    "templates": TEMPLATES_KEYWORD,
    "standalone": Description("bool", "LaTeX: a whole document instead of a fragment."),
    "tabular": Description("bool", "LaTeX: a bare tabular, with no caption or notes."),
    "pdf": Description(
        "bool",
        "Run LaTeX, and write a PDF to the output file.",
        details="The ending .pdf implies this. It is an error if no file is written.",
    ),
    "width": Description("int", "LaTeX: the line width, in points, that a fragment must fit.", "345"),
}

OUTPUT_KEYWORDS = {
    "output": Description("path", "The file to which the table is written."),
    "format": FORMAT_KEYWORD,
    **STYLING_KEYWORDS,
}
