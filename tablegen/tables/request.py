"""What was asked of a table of the catalogue, and the choices that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from tablegen.errors import UsageError
from tablegen.inputs.scheme import Censoring, Progressive, Ranks, Scheme, make_scheme, windows
from tablegen.lookup.tables import Tables
from tablegen.tables.figures import Figures

if TYPE_CHECKING:
    from tablegen.simulation.study import Study

MAX_ALL_SCHEMES_N = 200


@dataclass(frozen=True)
class Request:
    tables: Tables
    sizes: Sequence[int] = ()
    censoring: Censoring = field(default_factory=Censoring)
    all_schemes: bool = False
    methods: Sequence[str] = ()
    known: str | None = None  # "mu" or "sigma"
    decimals: int | None = None  # if given, the values are certified
    certify: bool = False  # they are so even without `decimals`, and at a size that is not stored
    is_export: bool = False  # without `decimals`, an export keeps every digit there is
    half: bool = False  # leave out what symmetry gives
    from_largest: bool = False  # ranks count from the top: those shown, and those in `censoring`
    layout: str | None = "list"  # "list" or "grid"; None is whichever suits the page
    proportions: tuple[Fraction, Fraction] | None = None
    middle: Sequence[tuple[Fraction, Fraction]] = ()
    step: Fraction = Fraction(1, 10)
    study: "Study | None" = None  # None is the packaged one
    percentiles: Sequence[Fraction] = ()
    statistics: Sequence[Any] = ()  # names or weights
    subgroups: Sequence[int] = (1,)
    samples: int | None = None
    seed: int = 0
    headings: Mapping[str, str] = field(default_factory=dict)  # that the user will give the columns

    def schemes(self, n: int, fewest: int = 2) -> list[Scheme]:
        if not self.all_schemes:
            scheme = make_scheme(n, fewest, **self.censoring)
            if isinstance(scheme, Progressive):
                if self.from_largest:
                    raise UsageError("Progressive failures count from the first; leave out --from-largest.")
                return [scheme]
            return [scheme.mirrored() if self.from_largest and "ranks" in self.censoring else scheme]
        if n > MAX_ALL_SCHEMES_N:
            raise UsageError(f"Every scheme is listed only up to n = {MAX_ALL_SCHEMES_N}; give --left and --right.")
        schemes = windows(n)
        if not self.half:
            schemes += [scheme.mirrored() for scheme in schemes if not scheme.is_symmetric]
        return [*sorted(schemes, key=lambda scheme: (scheme.left, scheme.right))]

    @property
    def fewest(self) -> int:
        """Observations for an estimate."""
        return 1 if self.known else 2

    @property
    def order(self) -> slice:
        """Puts values by rising rank in the order in which they are shown."""
        return slice(None, None, -1 if self.from_largest else 1)

    def labels(self, scheme: Scheme) -> Sequence[int]:
        """The ranks as they are shown."""
        return scheme.mirrored().ranks if self.from_largest and isinstance(scheme, Ranks) else scheme.ranks

    def is_halved(self, scheme: Scheme) -> bool:
        """Whether the later half of the ranks is left out."""
        return self.half and "ranks" not in self.censoring and len(scheme.ranks) == scheme.n

    def figures(self, usual: int) -> Figures:
        """`usual` is the number of decimals that this table is printed to."""
        if self.decimals is not None:
            return Figures(self.decimals, self.decimals)
        if self.certify or all(n == 1 or n in self.tables.sizes for n in self.sizes):
            decimals = self.tables.decimals if self.is_export else usual
            return Figures(decimals, decimals)
        return Figures(None, None if self.is_export else min(usual + len(str(max(self.sizes))) - 2, 10))
