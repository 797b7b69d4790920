"""Parting source code from its comments, so that a number in a comment is never taken for a key of the code's table."""

import re
from collections.abc import Iterator

FIXED_FORM = (".f", ".for", ".f77", ".ftn")
# Pygments cuts a line of fixed-form Fortran at column 72, even inside a number. A continuation mark may be a digit.
_FIXED_FORM_COMMENT = re.compile(r"^[cC*].*|^ {5}\S(?!\.)|!.*", re.MULTILINE)
_ANY_MARK = re.compile(r"[#%!;']|//|/\*|--|\(\*")  # a text without one has no comment in any usual language


def part_code_from_comments(text: str, file_name: str) -> tuple[str, str]:
    """Return the text twice: with its comments blanked out, and with all else blanked out. No character moves."""
    code, comments, done = [], [], 0
    for start, stop in [*_comments(text, file_name), (len(text), len(text))]:
        code += [text[done:start], _blanked(text[start:stop])]
        comments += [_blanked(text[done:start]), text[start:stop]]
        done = stop
    return "".join(code), "".join(comments)


def _blanked(text: str) -> str:
    return re.sub(r"[^\r\n]+", lambda line: " " * len(line[0]), text)


def _comments(text: str, file_name: str) -> Iterator[tuple[int, int]]:
    """Yield the start and the end of each comment. A file of no known language has none."""
    if file_name.lower().endswith(FIXED_FORM):
        yield from (match.span() for match in _FIXED_FORM_COMMENT.finditer(text))
        return
    if not _ANY_MARK.search(text):
        return

    from pygments.lexers import find_lexer_class_for_filename
    from pygments.token import Comment

    if (language := find_lexer_class_for_filename(file_name, text)) is None:
        return
    position = 0
    # The text may begin in the middle of a file, where PHP's opening tag is behind us.
    for _, kind, token in language(startinline=True).get_tokens_unprocessed(text):
        if not text.startswith(token, position):
            return  # a few lexers alter what they read, and then no later position can be trusted
        if kind in Comment and kind not in Comment.Preproc:
            yield position, position + len(token)
        position += len(token)
