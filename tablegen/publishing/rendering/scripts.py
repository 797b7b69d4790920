"""Checking a user's copies of the look-up page's scripts.

The scripts share one scope, so a copy that was made for another release must still fit the packaged others.
"""

import re
from collections.abc import Callable, Collection
from itertools import product

SCRIPTS = ("balls.js", "estimators.js", "lookup.js")


def find_misfits(
    overridden: Collection[str], read_in_use: Callable[[str], str], read_packaged: Callable[[str], str]
) -> list[str]:
    """Return the user's scripts that lack a name which a packaged script uses, or that define one of its names again.

    `read_in_use` gives the text of the user's script where there is one, and `read_packaged` always gives ours.
    """
    misfits = []
    for script, other in product(overridden, [name for name in SCRIPTS if name not in overridden]):
        ours, theirs = _defined_names(read_packaged(script)), _defined_names(read_in_use(script))
        other_code = re.sub("//.*", "", read_in_use(other))  # without its comments
        if (ours - theirs) & _used_names(other_code) or theirs & _defined_names(other_code):
            misfits.append(script)
    return [*dict.fromkeys(misfits)]


def _defined_names(code: str) -> set[str]:
    """Return the names that JavaScript code defines at its top level."""
    return {*re.findall(r"(?m)^(?:async )?(?:const|let|var|class|function) ([\w$]+)", code)}


def _used_names(code: str) -> set[str]:
    """Return the words of JavaScript code, except the names of properties."""
    return {*re.findall(r"(?<![\w.])[\w$]+", code)}
