"""Running LaTeX."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from tablegen.core.system.files import write_bytes, writing
from tablegen.core.system.progress import busy
from tablegen.errors import FileError


def find_latex() -> str:
    if program := shutil.which("pdflatex"):
        return program
    raise FileError(
        "A PDF needs pdflatex, which is not on the PATH; install TeX Live or MiKTeX "
        "(on Debian or Ubuntu: apt-get install texlive-latex-recommended)."
    )


@busy("LaTeX")
def write_pdf(document: str, target: Path) -> None:
    command = [find_latex(), "-interaction=batchmode", "-halt-on-error", "-no-shell-escape"]
    with writing(target), tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "tables.tex").write_text(document, encoding="utf-8", errors="replace")
        # A draft pass collects the page numbers for the contents.
        for options in [["-draftmode"], []] if "tableofcontents" in document else [[]]:
            run = subprocess.run(
                [*command, *options, "tables.tex"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True
            )
            if run.returncode:
                log = folder / "tables.log"
                cause = re.search(r"^! (.*)", log.read_text("utf-8", "replace"), re.MULTILINE) if log.exists() else None
                raise FileError(
                    f"pdflatex failed ({cause[1].rstrip('.') if cause else 'no message'}); check any templates of your "
                    "own, and that texlive-latex-recommended or its equivalent is installed."
                )
        write_bytes(target, [(folder / "tables.pdf").read_bytes()])
