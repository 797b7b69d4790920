"""Making a PDF from a LaTeX document, by running pdflatex in a temporary folder."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from tablegen.core.system.files import explain_write_errors, write_bytes
from tablegen.core.system.progress import busy
from tablegen.errors import FileError


def find_latex() -> str:
    """Return the path of pdflatex, or raise a `FileError` that says how to install it."""
    if program := shutil.which("pdflatex"):
        return program
    raise FileError(
        "A PDF needs pdflatex, which is not on the PATH; install TeX Live or MiKTeX "
        "(on Debian or Ubuntu: apt-get install texlive-latex-recommended)."
    )


@busy("LaTeX")
def write_pdf(document: str, target: Path) -> None:
    """Typeset the text of a LaTeX document, and write the PDF to `target`."""
    command = [find_latex(), "-interaction=batchmode", "-halt-on-error", "-no-shell-escape"]
    with explain_write_errors(target), tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "tables.tex").write_text(document, encoding="utf-8", errors="replace")
        # A draft pass collects the page numbers for the contents.
        passes = [["-draftmode"], []] if "tableofcontents" in document else [[]]
        for options in passes:
            run = subprocess.run(
                [*command, *options, "tables.tex"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True
            )
            if run.returncode:
                cause = _read_first_error(folder / "tables.log")
                raise FileError(
                    f"pdflatex failed ({cause}); check any templates of your "
                    "own, and that texlive-latex-recommended or its equivalent is installed."
                )
        write_bytes(target, [(folder / "tables.pdf").read_bytes()])


def _read_first_error(log: Path) -> str:
    """Return the first error in LaTeX's log, where such a line begins with an exclamation mark."""
    error = re.search(r"^! (.*)", log.read_text("utf-8", "replace"), re.MULTILINE) if log.exists() else None
    return error[1].rstrip(".") if error else "no message"
