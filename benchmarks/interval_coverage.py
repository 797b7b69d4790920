"""How often the 95% intervals cover, on fresh samples: python benchmarks/interval_coverage.py"""

import numpy as np
from scipy import stats

import tablegen
from tablegen.scheme import make_scheme
from tablegen.simulation.batches import batches, fit_batch
from tablegen.simulation.study import make_method

B10 = stats.norm.ppf(0.1)
TYPE_II = [
    (3, {}, "blue"),
    (10, {"right": 7}, "blue"),
    (10, {"right": 7}, "mle"),
    (10, {"right": 5}, "blue"),
    (20, {"ranks": "3-9,12-18"}, "blue"),
    (10, {"removals": [4, 0, 3]}, "blue"),
    (10, {"removals": [4, 0, 3]}, "tiku"),
    (100, {"right": 97}, "blue"),
    (100, {"removals": [1] * 50}, "mle"),
    (502, {"removals": [1] * 251}, "mle"),
    (1000, {}, "blue"),
    (1001, {}, "blue"),
    (1001, {}, "ban-quantile"),
    (2000, {"right": 999}, "mle"),
    (100_000, {"right": 98_999}, "blue"),
]


def intervals(fit):
    return fit.mu_interval, fit.sigma_interval, fit.percentile(10).interval


def type_ii(n, censoring, method, samples=400_000):
    """Each limit is the estimate plus sigma_hat times a factor that is the same for all samples, so one fit serves."""
    scheme = make_scheme(n, **censoring)
    fitter = make_method(scheme, method)
    mu, sigma = np.hstack([fit_batch(fitter, batch.draw()) for batch in batches(scheme, samples, 1, "coverage")])
    for interval in "exact", "normal":
        fit = tablegen.estimate(tablegen.load().means(n, **censoring), n, method=method, interval=interval, **censoring)
        covered = []
        for truth, ends, own, centre in zip((0, 1, B10), intervals(fit), (fit.mu, 0, fit.mu), (mu, 0, mu), strict=True):
            low, high = (centre + sigma * (end - own) / fit.sigma for end in ends)
            covered.append(np.mean((low <= truth) & (truth <= high)))
        show(f"{str(scheme)[:34]}, {method}", fit.interval, covered)


def type_i(n, limit, samples=10_000):
    """Fit by fit, among the samples that have an estimate."""
    draws = [x for x in np.random.default_rng(1).standard_normal((samples, n)) if x.min() < limit]
    for interval in "profile", "normal":
        fits = (
            tablegen.estimate(
                stats.CensoredData.right_censored(x.clip(max=limit), x > limit), method="mle", interval=interval
            )
            for x in draws
        )
        hits = [
            [low <= truth <= high for truth, (low, high) in zip((0, 1, B10), intervals(fit), strict=True)]
            for fit in fits
        ]
        show(f"{n} units censored above {limit}, mle", interval, np.mean(hits, axis=0))


def show(design, interval, covered):
    print(f"{design:50} {interval:13}", *(f"{100 * share:6.2f}" for share in covered), flush=True)


if __name__ == "__main__":
    print(f"{'design':50} {'interval':13}     mu  sigma    B10")
    for case in TYPE_II:
        type_ii(*case)
    type_i(20, 0)
