"""The description of a keyword, and the decorators that put descriptions and short signatures into `help()`."""

import inspect
import re
from collections.abc import Callable, Mapping
from textwrap import fill
from typing import Any, NamedTuple, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

PLACEHOLDER = "{keywords}"  # the line of a docstring that the descriptions replace
LINE_WIDTH = 112  # `help()` indents a method's text by 8, which makes the 120 columns of the rest of the docstring
INDENT = "    "

# A flag such as --from-largest. Text in backquotes matches too, so that the flags of a quoted command are passed over.
FLAG_OR_QUOTATION = re.compile(r"`[^`]*`|--(?P<flag>[a-z][a-z-]*)")


class Description(NamedTuple):
    """What one keyword means. A text may name another option by its flag, which a docstring shows as the keyword."""

    type: str  # in words, for the docstring
    text: str  # for both the docstring and --help
    default: str = ""  # in words, for both
    details: str = ""  # for the docstring only: the Python forms, and what is too long for --help

    def as_option_help(self) -> str:
        """Return the help of the option on the command line."""
        if self.default:
            return f"{self.text}  [default: {self.default}]"
        return self.text

    def as_docstring_entry(self, keyword: str) -> str:
        """Return the entry of a `Parameters` section: `keyword : type`, and the indented text under it."""
        text = f"{self.text} {self.details}".strip()
        if self.default:
            text += f" Default: {self.default}."
        lines = [f"{keyword} : {self.type}"]
        for paragraph in _flags_to_keywords(text).splitlines():
            later_indent = f"{INDENT}  " if paragraph.startswith("- ") else INDENT
            lines.append(
                fill(
                    paragraph, LINE_WIDTH, initial_indent=INDENT, subsequent_indent=later_indent, break_on_hyphens=False
                )
            )
        return "\n".join(lines)


Descriptions = Mapping[str, Description]


def describe_keywords(descriptions: Descriptions) -> Callable[[Function], Function]:
    """Return a decorator that writes the descriptions, in order, in place of `{keywords}` in a docstring.

    The decorator also shortens the signature, since each description gives its keyword's type.
    """

    def decorate(function: Function) -> Function:
        if function.__doc__:  # `python -OO` drops docstrings
            entries = [description.as_docstring_entry(keyword) for keyword, description in descriptions.items()]
            function.__doc__ = inspect.cleandoc(function.__doc__).replace(PLACEHOLDER, "\n".join(entries))
        return shorten_signature(function)

    return decorate


def shorten_signature(function: Function) -> Function:
    """Hide the types of the parameters from `help()`, which would write out each alias in full.

    Editors and type checkers read the source, and so still see the types.
    """
    signature = inspect.signature(function)
    parameters = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    vars(function)["__signature__"] = signature.replace(parameters=parameters)
    return function


def _flags_to_keywords(text: str) -> str:
    """Return the text with each flag written as its keyword: --from-largest becomes `from_largest`."""

    def rewrite(match: re.Match[str]) -> str:
        if match["flag"] is None:
            return match[0]
        return f"`{match['flag'].replace('-', '_')}`"

    return FLAG_OR_QUOTATION.sub(rewrite, text)
