"""What a build will compute, and what that will cost."""

import shutil
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from tablegen.certified.moments.bound import rule_for
from tablegen.certified.moments.effort import best_split, operation_seconds
from tablegen.certified.moments.large_sizes import split_into_runs
from tablegen.certified.moments.rule import Rule
from tablegen.certified.store.layout import DEFAULT_DECIMALS, DEFAULT_SCHEMES_UP_TO, DEFAULT_SIZES, stored_decimals
from tablegen.core.arithmetic.balls import bits_for
from tablegen.core.inputs.arguments import Whole, whole_number
from tablegen.core.inputs.limits import MAX_DECIMALS, MAX_SCHEMES_UP_TO, MAX_STORED_N
from tablegen.core.inputs.lists import Numbers, parse_numbers
from tablegen.core.system.machine import cores, free_memory
from tablegen.core.system.progress import duration
from tablegen.core.system.workers import job_count
from tablegen.errors import FileError, UsageError

GB = 1e9
MAX_QUADRATURE_N = 100  # larger sizes come by the series, whose cost grows as n^2; that of quadrature grows as n^4


@dataclass(frozen=True)
class Plan:
    """The checked options of a build, with forecasts of its time, memory and disk.

    Estimators are stored for every (left, right) up to the size `schemes_up_to`. `jobs` is the number of workers.
    """

    sizes: tuple[int, ...]
    decimals: int
    schemes_up_to: int
    jobs: int

    @property
    def places(self) -> int:
        """The store will hold this many decimals, guard digits included."""
        return stored_decimals(self.decimals)

    @cached_property
    def small_sizes(self) -> list[int]:
        """These sizes come by quadrature, and the others by the series."""
        return [n for n in self.sizes if n <= MAX_QUADRATURE_N]

    @cached_property
    def rule(self) -> Rule | None:
        """This is the quadrature rule for the largest small size, or None if there is none."""
        return rule_for(self.small_sizes[-1], self.places) if self.small_sizes else None

    # The forecasts are fitted to builds on the machine of docs/performance.md, and are good to a factor of about two.

    @cached_property
    def seconds(self) -> float:
        """The build should take about this long."""
        shared = sum(map(self._count_values, self.sizes)) * (1e-5 + 1.4e-7 * self.places)  # among the workers
        shared += 0.2 * sum(n <= 30 for n in self.sizes)  # the percentage points
        if self.rule:
            n, nodes, words = self.small_sizes[-1], self.rule.nodes, self.rule.bits / 64
            shared += 1.0e-5 * nodes * words**2 + nodes * n * words * (6e-7 + 2e-9 * n)
        alone = 1.0  # the series, which runs in one process
        for run in split_into_runs(self.sizes[len(self.small_sizes) :]):
            top, bottom = run[0], run[-1]
            bits = bits_for(self.places)
            _, terms, series = best_split(top, np.arange(1, top + 1), bits)
            alone += series + top * top / 4 * (terms / 12 + 20 * (top - bottom + 1)) * operation_seconds(bits)
        return shared / min(self.jobs, cores()) + alone

    @property
    def memory(self) -> float:
        """The build should need about this many bytes of memory."""
        return self.memory_with(self.jobs)

    def memory_with(self, jobs: int) -> float:
        """Return the bytes of memory that the build would need with so many workers."""
        quadrature = 6 * self.small_sizes[-1] * self.rule.nodes * (64 + self.rule.bits / 8) if self.rule else 0
        solving = sorted(self._count_values(n) * (800 + 10 * self.places) for n in self.sizes)
        return 1.2e8 + solving[-1] / 2 + jobs * 6e7 + max(jobs * quadrature, sum(solving[-jobs:]))

    @property
    def disk(self) -> float:
        """The store, and the checkpoints beside it, should take about this many bytes."""
        return sum(map(self._count_values, self.sizes)) * (32 + 1.5 * self.places)

    def _count_values(self, n: int) -> float:
        """Return about how many numbers are stored for the size n."""
        censored = 2 * n**3 / 3 + 8 * n * n if n <= self.schemes_up_to else 0
        return n * n / 4 + 9 * n + censored

    def forecast(self) -> str:
        """Return the forecasts in words for the user."""
        return (
            f"Estimate for this build: about {duration(self.seconds)}, {self.memory / GB:.1f} GB of memory and "
            f"{self.disk / 1e6:,.0f} MB of disk. If it is interrupted, the same command resumes it."
        )

    def check_memory(self) -> None:
        """Refuse a build that would not fit in the free memory."""
        available = free_memory()
        if self.memory > available:
            raise UsageError(
                f"This build needs about {self.memory / GB:.1f} GB of memory and {available / GB:.1f} GB is free; "
                "lower --n, --decimals or --schemes-up-to."
            )

    def check_disk(self, folder: Path, written: int) -> None:
        """Refuse a build that would not fit on the disk, of which `written` bytes are there already."""
        free = shutil.disk_usage(folder).free
        if self.disk - written > free:
            raise FileError(
                f"This build needs about {self.disk / 1e6:,.1f} MB of disk and {folder} has {free / 1e6:,.1f} MB; "
                "make room or choose another folder."
            )


def make_plan(
    sizes: Numbers = DEFAULT_SIZES,
    decimals: Whole = DEFAULT_DECIMALS,
    schemes_up_to: Whole = DEFAULT_SCHEMES_UP_TO,
    jobs: Whole | None = None,
) -> Plan:
    """Check a user's options, and return their plan. The number of jobs takes account of the memory."""
    plan = Plan(
        parse_numbers("sample size", sizes, 2, MAX_STORED_N),
        whole_number("--decimals", decimals, 0, MAX_DECIMALS),
        whole_number("--schemes-up-to", schemes_up_to, 0, MAX_SCHEMES_UP_TO),
        jobs=1,
    )
    return replace(plan, jobs=job_count(jobs, plan.memory_with))
