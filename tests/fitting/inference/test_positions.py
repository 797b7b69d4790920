import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

from tablegen.datafiles.samples.from_python import as_sample
from tablegen.fitting.inference.positions import plotting_positions


def test_right_censoring_gives_kaplan_and_meier():
    data = stats.CensoredData([1, 3, 3, 6, 8], right=[2, 5, 5, 9])
    points, positions = plotting_positions(as_sample(data))
    cdf = stats.ecdf(data).cdf.evaluate
    assert_allclose(positions, (cdf(points - 0.1) + cdf(points)) / 2, atol=1e-5)


def test_a_gap_between_ranks_keeps_its_share():
    _, positions = plotting_positions(as_sample([1, 2, 2, 7]).with_scheme(10, ranks=[2, 3, 5, 9]))
    assert_allclose(positions, [0.15, 0.35, 0.85])


def test_a_large_sample_is_rounded_without_moving_its_points():
    random = np.random.default_rng(1)
    x, limits = random.standard_normal((2, 20_000))
    data = stats.CensoredData.right_censored(np.minimum(x, limits + 1), x > limits + 1)
    points, positions = plotting_positions(as_sample(data))
    assert len(points) <= 300
    assert_allclose(positions, stats.ecdf(data).cdf.evaluate(points), atol=2e-3)
