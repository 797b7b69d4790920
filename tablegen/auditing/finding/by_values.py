"""All the steps together: from a text to the tables in it."""

from tablegen.auditing.finding.accounts import account_for
from tablegen.auditing.finding.blocks import explain_passage
from tablegen.auditing.finding.comments import part_code_from_comments
from tablegen.auditing.finding.extents import Passage
from tablegen.auditing.finding.passages import find_passages
from tablegen.auditing.findings import Findings


def find_by_values(text: str, file_name: str) -> Findings:
    """Return the tables that their values show a text to hold. The file's name tells what a comment is."""
    found = Findings([], [])
    for start, stop in find_passages(text):
        for part in part_code_from_comments(text[start:stop], file_name):
            passage = Passage(part, start)
            if passage.is_figure.sum() >= 3:
                own = account_for(passage, explain_passage(passage))
                found.tables.extend(own.tables)
                found.unplaced.extend(own.unplaced)
    return found
