"""The look-up page's scripts share one scope, so a user's copy of one must still fit the packaged others."""

import re
from collections.abc import Callable, Collection
from itertools import product

SCRIPTS = ("balls.js", "estimators.js", "lookup.js")


def misfits(own: Collection[str], theirs: Callable[[str], str], packaged: Callable[[str], str]) -> list[str]:
    """Those that lack a name which a packaged script uses, or that define one of its names again."""
    found = []
    for name, other in product(own, [name for name in SCRIPTS if name not in own]):
        lacking, code = _defined(packaged(name)) - _defined(theirs(name)), re.sub("//.*", "", theirs(other))
        if lacking & {*re.findall(r"(?<![\w.])[\w$]+", code)} or _defined(theirs(name)) & _defined(code):
            found.append(name)
    return [*dict.fromkeys(found)]


def _defined(script: str) -> set[str]:
    return {*re.findall(r"(?m)^(?:async )?(?:const|let|var|class|function) ([\w$]+)", script)}
