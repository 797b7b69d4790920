"""What a build will compute, and what that will cost."""

import shutil
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from tablegen.arguments import whole_number
from tablegen.errors import FileError, UsageError
from tablegen.limits import MAX_CERTIFIED_N, MAX_DECIMALS, MAX_SCHEMES_UP_TO
from tablegen.machine import cores, free_memory
from tablegen.moments.bound import rule_for
from tablegen.moments.integrals import BLOCK
from tablegen.moments.rule import Rule
from tablegen.scheme import Numbers, parse_numbers
from tablegen.store.layout import DEFAULT_DECIMALS, DEFAULT_SCHEMES_UP_TO, DEFAULT_SIZES, stored_decimals
from tablegen.work import job_count

GB = 1e9


@dataclass(frozen=True)
class Plan:
    sizes: tuple[int, ...]
    decimals: int
    schemes_up_to: int
    jobs: int

    @property
    def places(self) -> int:
        return stored_decimals(self.decimals)

    @cached_property
    def rule(self) -> Rule:
        return rule_for(self.sizes[-1], self.places)

    # The forecasts are fitted to builds on the machine of docs/performance.md, and are good to a factor of about two.

    @property
    def seconds(self) -> float:
        n, nodes, words = self.sizes[-1], self.rule.nodes, self.rule.bits / 64
        shared = 1.0e-5 * nodes * words**2 + nodes * n * words * (6e-7 + 2e-9 * n)
        shared += sum(map(self._values, self.sizes)) * (1e-5 + 1.4e-7 * self.places)
        return shared / min(self.jobs, cores()) + n**3 * (1e-8 + 1e-9 * words) + 1

    @property
    def memory(self) -> float:
        return self.memory_with(self.jobs)

    def memory_with(self, jobs: int) -> float:
        n, integer = self.sizes[-1], 64 + self.rule.bits / 8
        quadrature = 10 * min(BLOCK, n) * self.rule.nodes * integer
        solving = max(map(self._values, self.sizes)) * (500 + 8 * self.places)
        return 1.2e8 + 2 * n * n * integer + jobs * (6e7 + max(quadrature, solving))

    @property
    def disk(self) -> float:
        """The store, and the checkpoints beside it."""
        return sum(map(self._values, self.sizes)) * (32 + 1.5 * self.places) + self.sizes[-1] ** 2 * self.rule.bits / 16

    def _values(self, n: int) -> float:
        return n * n / 4 + 9 * n + (2 * n**3 / 3 + 8 * n * n if n <= self.schemes_up_to else 0)

    def forecast(self) -> str:
        time = f"{self.seconds / 60:.0f} minutes" if self.seconds > 100 else f"{self.seconds:.0f} seconds"
        return (
            f"Estimate for this build: about {time}, {self.memory / GB:.1f} GB of memory and {self.disk / 1e6:,.0f} MB "
            "of disk. If it is interrupted, the same command resumes it."
        )

    def check_memory(self) -> None:
        if self.memory > (available := free_memory()):
            raise UsageError(
                f"This build needs about {self.memory / GB:.1f} GB of memory and {available / GB:.1f} GB is free; "
                "lower --n, --decimals or --schemes-up-to."
            )

    def check_disk(self, folder: Path, written: int) -> None:
        if self.disk - written > (free := shutil.disk_usage(folder).free):
            raise FileError(
                f"This build needs about {self.disk / 1e6:,.1f} MB of disk and {folder} has {free / 1e6:,.1f} MB; "
                "make room or choose another folder."
            )


def make_plan(
    sizes: Numbers = DEFAULT_SIZES,
    decimals: int = DEFAULT_DECIMALS,
    schemes_up_to: int = DEFAULT_SCHEMES_UP_TO,
    jobs: int | None = None,
) -> Plan:
    plan = Plan(
        parse_numbers("sample size", sizes, 2, MAX_CERTIFIED_N),
        whole_number("--decimals", decimals, 0, MAX_DECIMALS),
        whole_number("--schemes-up-to", schemes_up_to, 0, MAX_SCHEMES_UP_TO),
        jobs=1,
    )
    return replace(plan, jobs=job_count(jobs, plan.memory_with))
