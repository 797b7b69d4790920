"""The options of a fit, and the checks on them that need no data."""

from dataclasses import dataclass

from tablegen.core.inputs.arguments import one_of, real_number, text_or_none, true_or_false, whole_number
from tablegen.core.inputs.limits import MAX_SEED
from tablegen.errors import UsageError
from tablegen.fitting.estimators.mle import SOLVERS
from tablegen.fitting.estimators.registry import METHODS
from tablegen.fitting.estimators.tiku import CHORDS
from tablegen.fitting.inference import intervals

SIDES = ("two", "lower", "upper")
# The options that only one method has, each with that method.
OWNERS = {"solver": "mle", "correct_bias": "mle", "chords": "tiku", "iterate": "kwon"}


@dataclass(frozen=True)
class Options:
    """The options of a fit, as `tablegen.estimate` takes them. Making one checks them."""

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
        """Return the fewest observed values that a Type-II sample needs: one for each unknown parameter."""
        return 2 if self.mu is None and self.sigma is None else 1

    @property
    def needs_type_ii(self) -> bool:
        """Return whether an option makes sense only for data that are censored by rank."""
        return self.interval == "exact" or self.correct_bias

    def given(self) -> list[str]:
        """Return the names of the options that were given and belong to one method."""
        return [name for name in OWNERS if getattr(self, name) is not None and getattr(self, name) is not False]

    def method(self, method: str | None) -> str | None:
        """Return the method that is named, or that the options imply. None leaves the choice to the data."""
        name = None if method is None else one_of("method", method, METHODS)
        for option in self.given():
            name = name or OWNERS[option]
            if name != OWNERS[option]:
                flag = option.replace("_", "-")
                raise UsageError(
                    f"The option {flag} is for the method {OWNERS[option]}, not {name}; change one or the other."
                )
        is_one_known = self.mu is not None or self.sigma is not None
        if name is None and (self.interval == "profile" or is_one_known):
            return "mle"
        return name
