"""Distribution functions in plain mpmath, by other formulas than the package's."""

from functools import cache

from tests.sweep.integrals import mp


@cache
def range_cdf(n, w):
    """From the maximum downwards."""
    step = mp.mpf(2) / 5 / mp.sqrt(n)
    points = (k * step for k in range(-int(13 / step), int(13 / step)))
    return n * step * mp.fsum(mp.npdf(x) * (mp.ncdf(x) - mp.ncdf(x - w)) ** (n - 1) for x in points)
