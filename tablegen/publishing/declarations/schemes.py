"""The sample sizes and censoring schemes that a request describes, and how their ranks are shown."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import cast

from tablegen.certified.lookup.needs import LOOK_UP_SECONDS, Need, forecast, guard_digits
from tablegen.certified.lookup.reader import source_of
from tablegen.core.inputs.limits import MAX_ALL_SCHEMES_N
from tablegen.core.inputs.scheme import Censoring, Progressive, Ranks, Scheme, make_scheme, windows
from tablegen.core.system.forecasts import Cost
from tablegen.errors import UsageError
from tablegen.publishing.declarations.declaration import Request
from tablegen.publishing.declarations.parameters import ALL_SCHEMES, CENSORING, FROM_LARGEST, REMOVALS, N


class Schemes:
    def __init__(self, request: Request, fewest: int = 1, usual: Sequence[int] = (), every: bool = False) -> None:
        """Of `fewest` observations at least. If the request does not say: the `usual` sizes, and `every` scheme."""
        self.request, self._fewest, self.from_largest = request, fewest, request[FROM_LARGEST]
        self.censoring = cast(Censoring, {p.name: request[p] for p in CENSORING if request[p] is not None})
        if request[ALL_SCHEMES] and self.censoring:
            raise UsageError(f"--all-schemes contradicts --{next(iter(self.censoring))}; leave out one or the other.")
        self.sizes = request[N] or ((Progressive(request[REMOVALS]).n,) if request[REMOVALS] else usual)
        if not self.sizes:
            raise UsageError(f"The table {request.declaration.name} needs a sample size; add --n.")
        is_implied = every and not self.censoring and max(self.sizes) <= MAX_ALL_SCHEMES_N
        self.all_schemes = request[ALL_SCHEMES] or is_implied
        self.figures = request.figures(self.sizes)

    def __iter__(self) -> Iterator[Scheme]:
        return (scheme for n in self.sizes for scheme in self.schemes(n))

    def schemes(self, n: int) -> list[Scheme]:
        if not self.all_schemes:
            scheme = make_scheme(n, self._fewest, **self.censoring)
            if isinstance(scheme, Progressive):
                if self.from_largest:
                    raise UsageError("Progressive failures count from the first; leave out --from-largest.")
                return [scheme]
            return [scheme.mirrored() if self.from_largest and "ranks" in self.censoring else scheme]
        if n > MAX_ALL_SCHEMES_N:
            raise UsageError(f"Every scheme is listed only up to n = {MAX_ALL_SCHEMES_N}; give --left and --right.")
        if self.request.half:
            return [*windows(n)]
        return [Ranks.window(n, left, right) for left in range(n - 1) for right in range(n - left - 1)]

    @property
    def order(self) -> slice:
        """Puts values by rising rank in the order in which they are shown."""
        return slice(None, None, -1 if self.from_largest else 1)

    def labels(self, scheme: Scheme) -> Sequence[int]:
        """The ranks as they are shown."""
        return scheme.mirrored().ranks if self.from_largest and isinstance(scheme, Ranks) else scheme.ranks

    def is_halved(self, scheme: Scheme) -> bool:
        """Whether the later half of the ranks is left out."""
        return self.request.half and "ranks" not in self.censoring and len(scheme.ranks) == scheme.n

    @property
    def omits_mirror_images(self) -> bool:
        return self.request.half and self.all_schemes

    def cost(self, scheme: Scheme, needs: Sequence[Need]) -> Cost:
        """Of a certified look-up for each need. They share their moments."""
        store, decimals = source_of(self.request.tables).store, self.figures.decimals or 0
        is_stored, greatest = scheme.n in store.sizes and decimals < store.places, max(needs)
        if is_stored and isinstance(scheme, Ranks) and (greatest <= Need.MATRIX or store.holds(scheme)):
            return Cost(LOOK_UP_SECONDS * len(needs))
        places = decimals + guard_digits(scheme, greatest)
        is_shared = self.all_schemes and len(scheme.ranks) < scheme.n
        seconds, memory = forecast(scheme, places, greatest, is_stored or is_shared)
        others = Counter(sorted(needs)[:-1]).items()
        return Cost(
            seconds + sum(count * forecast(scheme, places, need, True).seconds for need, count in others), memory
        )
