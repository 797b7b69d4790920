"""`tablegen.verify`."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tablegen.certified.lookup.reader import Tables, opened
from tablegen.certified.store import verify as checks
from tablegen.core.inputs.arguments import Whole, whole_number
from tablegen.core.results.pickles import public
from tablegen.core.system.files import PathLike
from tablegen.core.system.light_install import naming_what_is_missing
from tablegen.core.system.workers import job_count, workers


@public
class Check(NamedTuple):
    name: str
    checked: int  # values
    failures: tuple[str, ...]  # where


@public
@dataclass(frozen=True)
class Verification:
    """It is true if every check passed."""

    path: Path
    checks: tuple[Check, ...]

    @property
    def passed(self) -> bool:
        return not any(check.failures for check in self.checks)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        lines = [
            f"FAILED  {name}: {'; '.join(failures)}" if failures else f"ok      {name} ({checked:,} checked)"
            for name, checked, failures in self.checks
        ]
        verdict = "passed every check" if self.passed else "is wrong; make it again with `tablegen build`"
        return "\n".join([*lines, f"{self.path} {verdict}."])


@naming_what_is_missing
def verify(
    tables: Tables | PathLike | None = None, *, samples: Whole = 1, seed: Whole = 0, jobs: Whole | None = None
) -> Verification:
    """Check a store, by default the packaged one, as `tablegen verify` does. A damaged file raises `FileError`."""
    samples, seed = whole_number("--samples", samples, 0, 10_000), whole_number("--seed", seed, -(2**63), 2**64)
    with opened(tables) as store, workers(jobs := job_count(jobs)) as executor:
        findings = checks.verify(store.path, executor, jobs, samples, seed)
    results = []
    for name in dict.fromkeys(finding.check for finding in findings):
        found = [finding for finding in findings if finding.check == name]
        failures = tuple(dict.fromkeys(finding.where for finding in found if finding.failed))
        results.append(Check(name, sum(finding.checked for finding in found), failures))
    return Verification(store.path, tuple(results))
