import pytest

import tablegen


@pytest.fixture
def written(tmp_path):
    def write(text, codec="utf-8"):
        (tmp_path / "data.csv").write_bytes(text.encode(codec))
        return tmp_path / "data.csv"

    return write


@pytest.fixture
def read(written):
    return lambda text, codec="utf-8", **options: tablegen.read_sample(written(text, codec), **options)


@pytest.fixture
def units():
    def bounds_of_each(sample):
        exact = [(value, value) for value in sample.ordered()]
        bounds = zip(sample.lower, sample.upper, sample.sizes, strict=True)
        return sorted(exact + [(low, high) for low, high, size in bounds for _ in range(int(size))])

    return bounds_of_each
