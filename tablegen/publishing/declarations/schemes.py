"""The sample sizes and censoring schemes that a request describes, and how their ranks are shown.

A *scheme* says which values of a sample of size n are observed. The *mirror image* of a scheme censors above what the
scheme censors below, and the reverse. Its results follow from the symmetry of the normal distribution.
"""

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
    """The schemes of a request. Iteration gives them size by size.

    Each must leave at least `fewest_observed` values. If the request names no size, the `default_sizes` are taken. If
    it names no censoring, the samples are complete, unless `all_by_default` asks for every pair (left, right).
    """

    def __init__(
        self,
        request: Request,
        fewest_observed: int = 1,
        default_sizes: Sequence[int] = (),
        all_by_default: bool = False,
    ) -> None:
        self.request = request
        self._fewest_observed = fewest_observed
        self.from_largest = request[FROM_LARGEST]
        given = {parameter.name: request[parameter] for parameter in CENSORING if request[parameter] is not None}
        self.censoring = cast(Censoring, given)
        if request[ALL_SCHEMES] and self.censoring:
            raise UsageError(f"--all-schemes contradicts --{next(iter(self.censoring))}; leave out one or the other.")
        self.sizes = _choose_sizes(request, default_sizes)
        is_implied = all_by_default and not self.censoring and max(self.sizes) <= MAX_ALL_SCHEMES_N
        self.all_schemes = request[ALL_SCHEMES] or is_implied
        self.formatter = request.choose_formatter(self.sizes)

    def __iter__(self) -> Iterator[Scheme]:
        return (scheme for n in self.sizes for scheme in self.of_size(n))

    @property
    def first(self) -> Scheme:
        """The first scheme of the first size."""
        return next(iter(self))

    def of_size(self, n: int) -> list[Scheme]:
        """Return the schemes of one sample size."""
        if not self.all_schemes:
            return [self._make_given_scheme(n)]
        if n > MAX_ALL_SCHEMES_N:
            raise UsageError(f"Every scheme is listed only up to n = {MAX_ALL_SCHEMES_N}; give --left and --right.")
        if self.request.half:
            return list(windows(n))
        return [Ranks.window(n, left, right) for left in range(n - 1) for right in range(n - left - 1)]

    def _make_given_scheme(self, n: int) -> Scheme:
        """Return the scheme that the user's censoring gives at one size, with its ranks counted from the smallest."""
        scheme = make_scheme(n, self._fewest_observed, **self.censoring)
        if not self.from_largest:
            return scheme
        if isinstance(scheme, Progressive):
            raise UsageError("Progressive failures count from the first; leave out --from-largest.")
        return scheme.mirrored() if "ranks" in self.censoring else scheme

    @property
    def shown_order(self) -> slice:
        """The slice that takes values by rising rank, and puts them in the order in which they are shown."""
        return slice(None, None, -1 if self.from_largest else 1)

    def shown_ranks(self, scheme: Scheme) -> Sequence[int]:
        """Return the observed ranks as they are shown, which may be counted from the largest."""
        return scheme.mirrored().ranks if self.from_largest and isinstance(scheme, Ranks) else scheme.ranks

    def is_halved(self, scheme: Scheme) -> bool:
        """Return whether the later half of the ranks is left out. Only a complete sample is halved."""
        return self.request.half and "ranks" not in self.censoring and len(scheme.ranks) == scheme.n

    @property
    def omits_mirror_images(self) -> bool:
        """This is true if only one of each scheme and its mirror image is listed."""
        return self.request.half and self.all_schemes

    def cost(self, scheme: Scheme, needs: Sequence[Need]) -> Cost:
        """Return the cost of one certified look-up for each need.

        The look-ups share their moments, so only the greatest need pays for those.
        """
        store = source_of(self.request.tables).store
        decimals = self.formatter.decimals or 0
        greatest = max(needs)
        is_stored = scheme.n in store.sizes and decimals < store.places
        if is_stored and isinstance(scheme, Ranks) and (greatest <= Need.MATRIX or store.holds(scheme)):
            return Cost(LOOK_UP_SECONDS * len(needs))

        places = decimals + guard_digits(scheme, greatest)
        follows_complete_sample = self.all_schemes and len(scheme.ranks) < scheme.n  # whose moments it can use
        seconds, memory = forecast(scheme, places, greatest, is_stored or follows_complete_sample)
        other_needs = Counter(sorted(needs)[:-1])
        other_seconds = sum(count * forecast(scheme, places, need, True).seconds for need, count in other_needs.items())
        return Cost(seconds + other_seconds, memory)


def _choose_sizes(request: Request, default_sizes: Sequence[int]) -> Sequence[int]:
    """Return the sizes that the user gave, or the one that the removals imply, or else the default ones."""
    if request[N]:
        return request[N]
    if request[REMOVALS]:
        return (Progressive(request[REMOVALS]).n,)
    if not default_sizes:
        raise UsageError(f"The table {request.declaration.name} needs a sample size; add --n.")
    return default_sizes
