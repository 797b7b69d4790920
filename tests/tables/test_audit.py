import json

import pytest

PARRISH = {
    **{f"cov_{n:02}": ((n + 1) ** 2 // 4, 0) for n in range(2, 17)},
    **{"cov_17": (81, 1), "cov_18": (90, 2), "cov_19": (100, 3), "cov_20": (110, 20)},
    **{"prd_20": (110, 44), "prd_30": (240, 112), "prd_40": (420, 200), "prd_50": (650, 315)},
}


@pytest.mark.parametrize("name", PARRISH)
def test_the_known_counts_in_parrishs_tables(run, shared, name):
    table = "covariances" if name.startswith("cov") else "product-moments"
    outcome = run(f"audit {table} --format json", shared / "reference" / "parrish-1992" / f"{name}.csv")
    report = json.loads(outcome.out)
    assert (report["checked"], len(report["wrong"])) == PARRISH[name]
    assert outcome.status == bool(report["wrong"])


# The means for n = 2 and 3 are 1 / sqrt(pi) and 3 / (2 sqrt(pi)); the second is misprinted here.
@pytest.mark.parametrize(
    "text",
    [
        "2,1,-0.5641895835\n3,3,0.8462843754\n",
        "Means\n\nN;I;Value\n2;1;−0,56418 95835\n3;3;0,84628 43754\n",
        "n i value\n2 1 -0.56418 95835\n3 3 .84628 43754\n",
        "2\t1\t-5.641895835E-01\r\n3\t3\t0.84628 43754\r\n",
        "value,i,n\n-0.5641895835,1,2\n0.8462843754,3,3\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_spellings(run, tmp_path, text, encoding):
    (tmp_path / "printed.txt").write_bytes(text.encode(encoding))
    report = json.loads(run("audit means --format json", tmp_path / "printed.txt").out)
    assert report["checked"] == 2
    assert [(cell["n"], cell["i"], cell["correct"]) for cell in report["wrong"]] == [(3, 3, "0.8462843753")]


def test_our_own_export_passes(run, tmp_path):
    run("show correlations --n 9-11 --decimals 40 -o", tmp_path / "ours.csv")
    assert run("audit correlations", tmp_path / "ours.csv")[:2] == (
        0,
        "Audit of correlations: 0 of 166 cells are not correctly rounded\n",
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2,1,-0.56\n2,3,0.1\n", "line 2: ranks must lie"),
        ("2,1,-0.56\n2,2,O.56\n", "line 2: expected n, i, value"),
        ("5,l,-l.16299\n5,2,-0.49502\n", "line 1: expected"),
        ("2,1,1,0.68\n", "check the row and TABLE"),
        ("2 1 1 0.68\n2 1 2 0.32\n", "check the row and TABLE"),
        ("99999999,1,-2.6\n99999999,2,-2.3\n", "10,000,000"),
        ("n,i,value\n", "no rows"),
    ],
)
def test_what_cannot_be_checked_is_not_passed(refused, tmp_path, text, cause):
    (tmp_path / "printed.csv").write_text(text)
    assert cause in refused(1, "audit means", tmp_path / "printed.csv")
