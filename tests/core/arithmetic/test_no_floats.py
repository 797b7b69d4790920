"""No rounded float reaches a ball. The sweep of the catalogue runs under the same guard."""

import pytest


@pytest.mark.parametrize(
    "slip",
    ["arb(1) * 0.1", "0.1 + arb(1)", "arb(1 / 3)", "np.ones(2) @ np.array([arb(1)] * 2)", "arb_mat(1, 1, [0.1])"],
)
def test_the_guard_stops_a_float(strictly, slip):
    assert "FloatInBall" in strictly("-c", f"from flint import *; import numpy as np; {slip}").stderr


@pytest.mark.slow
def test_a_build_and_its_check(strictly, tmp_path):
    for command in (
        f"build --n 2-6,101 --decimals 20 --jobs 1 -o {tmp_path}",
        f"verify --samples 0 --tables {tmp_path}",
    ):
        done = strictly("-m", "tablegen", *command.split())
        assert done.returncode == 0, done.stderr


def test_look_ups_far_past_the_store(strictly):
    code = """
import tablegen
tables = tablegen.load()
tables.coefficients(10**6, ranks="1-2,500,999999", decimals=12)
tables.coefficients(120, removals=[2, 0, 115], method="ban", decimals=12)
tables.marginals(10**6, ranks=[1, 1000], percentiles=[5], decimals=12)
tables.shapiro_wilk(5, decimals=200)
"""
    assert strictly("-c", code).stderr == ""


def test_guptas_offset_with_sigma_known(run):
    # Minus the mean of the seven lowest expected values of ten.
    command = "show coefficients --n 10 --right 3 --method gupta --known sigma --decimals 30"
    assert "0.456595554396535488260063448895" in run(command).out
    assert run("show coefficients --n 10 --method all --known sigma").status == 0
