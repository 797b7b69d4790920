"""What a column's heading says about it."""

import re

_ROLES = {
    "value": r"values?|results?|x|y|time|times|hours|lifetimes?|life|measurements?|observations?|conc|concentration",
    "rank": r"ranks?",
    "count": r"counts?|freq|frequency|quantity|qty|multiplicity|number (in state|of units)",
    "removals": r"removals?|removed|withdrawn|withdrawals?",
    "lower": r"(lower|low|lo|left)( ?(bound|limit|end))?|from|start",
    "upper": r"(upper|high|hi|right)( ?(bound|limit|end))?|to|end",
    "limit": r"lod|loq|dl|mdl|rl|(.* )?(detection|reporting) ?limit",
    "flag": r"(.* )?(cens|cen|censor(ed|ing)?|flags?|q|qual|qualifiers?|status|state|events?|delta|failed|failure|"
    r"suspended|detect(ed)?|non ?detects?|nd|observed|(left|right)censored)( .*)?",
    "perhaps count": r"n|num|number|units",
    "label": r"|id|.* id|no|nr|index|row|unit|item|specimen|serial|sample|obs",
}
_UNIT = re.compile(r"\(.*\)|\[.*\]")


def folded(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def without_unit(name: str) -> str:
    return folded(_UNIT.sub("", name))


def role_of(name: str) -> str | None:
    role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, without_unit(name))), None)
    # "Frequency (Hz)" is a measurement: what counts units has no unit of its own.
    return None if role in ("count", "rank", "removals") and _UNIT.search(name) else role
