"""What can be asked of a fit."""

from dataclasses import dataclass

from tablegen.core.inputs.arguments import one_of, real_number, text_or_none, true_or_false, whole_number
from tablegen.core.inputs.limits import MAX_SEED
from tablegen.errors import UsageError
from tablegen.fitting.estimators.mle import SOLVERS
from tablegen.fitting.estimators.registry import METHODS
from tablegen.fitting.estimators.tiku import CHORDS
from tablegen.fitting.inference import intervals

SIDES = ("two", "lower", "upper")
OWNERS = {"solver": "mle", "correct_bias": "mle", "chords": "tiku", "iterate": "kwon"}


@dataclass(frozen=True)
class Options:
    """As `tablegen.estimate` takes them. All that can be checked without the data is checked here."""

    log: bool = False
    type: int | None = None
    mu: float | None = None
    sigma: float | None = None
    solver: str | None = None
    chords: str | None = None
    iterate: bool = False
    correct_bias: bool = False
    level: float = 0.95
    sides: str = "two"
    interval: str | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        for name in "log", "iterate", "correct_bias":
            object.__setattr__(self, name, true_or_false(name, getattr(self, name)))
        if self.type is not None:
            object.__setattr__(self, "type", whole_number("--type", self.type, 1, 2))
        one_of("solver", text_or_none("solver", self.solver) or SOLVERS[0], SOLVERS)
        one_of("kind of chords", text_or_none("chords", self.chords) or CHORDS[0], CHORDS)
        one_of("choice of sides", self.sides, SIDES)
        one_of("interval", text_or_none("interval", self.interval) or intervals.KINDS[0], intervals.KINDS)
        whole_number("seed", self.seed, 0, MAX_SEED)
        real_number(self.level, "The level must lie between 0 and 1, as in 0.95", 0, 1)
        if self.mu is not None and self.sigma is not None:
            raise UsageError("With both mu and sigma known there is nothing to estimate; give one at most.")
        if self.mu is not None:
            real_number(self.mu, "A known mu must be a finite number")
        if self.sigma is not None:
            real_number(self.sigma, "A known sigma must be a positive number", 0)

    @property
    def fewest(self) -> int:
        """Observations of a Type-II sample."""
        return 2 if self.mu is None and self.sigma is None else 1

    @property
    def needs_type_ii(self) -> bool:
        return self.interval == "exact" or self.correct_bias

    def given(self) -> list[str]:
        """Of those that belong to one method."""
        return [name for name in OWNERS if getattr(self, name) is not None and getattr(self, name) is not False]

    def method(self, method: str | None) -> str | None:
        """An option that only one method has implies that method."""
        name = None if method is None else one_of("method", method, METHODS)
        for option in self.given():
            name = name or OWNERS[option]
            if name != OWNERS[option]:
                flag = option.replace("_", "-")
                raise UsageError(
                    f"The option {flag} is for the method {OWNERS[option]}, not {name}; change one or the other."
                )
        return name or ("mle" if self.interval == "profile" or self.fewest == 1 else None)
