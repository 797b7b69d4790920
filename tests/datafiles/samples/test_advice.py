"""A question is answered as a user would: with the offered option whose condition is true of the file."""

import json
import re
import shlex

import pytest

import tablegen


@pytest.fixture
def followed(run):
    """The fit after one round of answers. `truths` are conditions that hold, and `meanings` those of the flags."""

    def follow(path, truths=(), meanings=None, options=""):
        command = "estimate --method mle --interval normal --format json"
        outcome = run(command, path, *shlex.split(options))
        for doubt in re.findall(r", line \d+: (.*)", outcome.err) if outcome.status else ():
            if flags := re.findall(r"--code (\S+)=MEANING", doubt):
                options += "".join(f" --code={flag}={meanings[flag]}" for flag in flags)
            else:
                offered = re.findall(r"(?:give|or) (--.*?) if ([^;]*)", doubt)
                options += " " + next(option for option, case in offered if any(truth in case for truth in truths))
        outcome = run(command, path, *shlex.split(options))
        assert not outcome.status, outcome.err
        return json.loads(outcome.out)

    return follow


def fit_of(*cells):
    fit = tablegen.estimate(cells, method="mle")
    return pytest.approx((fit.n, fit.mu, fit.sigma), rel=1e-10)


LIVES = 31, 44, 58, 71, ">50", ">90"
WELLS = 2.5, 6.1, 3.8, 9.4, "<1", "<2"


@pytest.mark.parametrize(
    ("text", "truths", "meanings", "cells"),
    [
        ("failed at,suspended at\n31,50\n44,90\n58,\n71,\n", ["censored above"], None, LIVES),
        ("a,b\n31,\n44,\n,50\n58,\n71,\n,90\n", ["censored above"], None, LIVES),
        ("a,b\n31,31\n44,44\n50,Inf\n58,58\n71,71\n90,Inf\n", ["lies between"], None, LIVES),
        ("left,right\n31,31\n44,44\n50,-1\n58,58\n71,71\n90,-1\n", ["suspension"], None, LIVES),
        ("t,k\n31,7\n44,7\n50,3\n58,7\n71,7\n90,3\n", ["says which"], {"7": "exact", "3": "right"}, LIVES),
        ("detects,nondetects\n2.5,0.5\n6.1,2\n3.8,\n", ["censored below"], None, (2.5, 6.1, 3.8, "<0.5", "<2")),
        ("Zn,LOD\n2.5,1\n6.1,1\n0,1\n3.8,2\n9.4,2\n0,2\n", ["non-detects"], None, WELLS),
        (
            "Zn,status\n2.5,1\n6.1,1\n1,2\n3.8,1\n9.4,1\n2,2\n,0\n",
            [],
            {"1": "exact", "2": "left", "0": "skip"},
            WELLS,
        ),
        ("Zn,Q,MDL\n2.5,,1\n6.1,,1\n,U,1\n3.8,,2\n9.4,,2\n,U,2\n,,2\n", ["no units"], None, WELLS),
        ("Zn,Q,MDL,RL\n2.5,,1,3\n6.1,,1,3\n,U,1,3\n3.8,,2,6\n9.4,,2,6\n,U,2,6\n", ["'MDL'"], None, WELLS),
        (
            "what,x\nzinc,2.5\nlead,70\nzinc,6.1\nzinc,<1\nzinc,3.8\nzinc,9.4\nzinc,<2\n",
            ["only that"],
            None,
            WELLS,
        ),
        ("y,cens\n2.5,0\n1,1\n6.1,0\n8,-1\n", [], {"0": "exact", "1": "left", "-1": "right"}, (2.5, "<1", 6.1, ">8")),
        (
            "Hours,Failures,Suspensions\n10,1,0\n20,2,1\n30,1,2\n",
            ["count failures"],
            None,
            (10, 20, 20, ">20", 30, ">30", ">30"),
        ),
        ("lead\n2.5\n6.1\n-999\n3.8\n9.4\n<1\n<2\n", ["no units"], None, WELLS),
        ("size,k\n1.5,1\n2.5,3\n4.5,2\n", ["counts the units"], None, (1.5, 2.5, 2.5, 2.5, 4.5, 4.5)),
    ],
)
def test_following_the_advice_gives_the_fit_of_the_plain_list(followed, written, text, truths, meanings, cells):
    fit = followed(written(text), truths, meanings)
    assert (fit["n"], fit["mu"], fit["sigma"]) == fit_of(*cells)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("a,b\n31,31\n44,44\n50,Inf\n90,Inf\n", "a"),
        ("failures,survivors\n31,50\n44,90\n58,\n", "failures"),
        ("Hours,Weight\n31,1\n44,1\n58,12\n", "Hours"),
        ("y,k\n2.5,0\n1,1\n6.1,0\n8,2\n1,1\n", "y"),
        ("y,lab says\n2.5,ok\n1,low\n6.1,ok\n1,low\n3.3,ok\n4.7,ok\n", "y"),
    ],
)
def test_choosing_the_values_does_not_drop_the_evidence_beside_them(read, text, column):
    with pytest.raises(tablegen.DataError, match="may change what the values mean"):
        read(text, column=column)


@pytest.mark.parametrize(
    ("text", "absurd"),
    [
        ("a,b\n0,31\n44,Inf\n50,Inf\n", ["--column b", "count"]),
        ("failures,right censored\n31,50\n44,90\n58,\n", ["below", "lower=", "count"]),
        (
            "SEQN,LBXHG,LBDHGLC\n73,2.5,0\n78,0.71,1\n95,6.1,0\n99,4.4,0\n",
            ["--column SEQN", "--column LBDHGLC", "count"],
        ),
    ],
)
def test_ways_that_the_cells_rule_out_are_not_offered(read, text, absurd):
    with pytest.raises(tablegen.DataError) as question:
        read(text)
    assert not [option for option in absurd if option in str(question.value).partition("; give")[2]]


A = 0.75371753, 1.3209797
CODES = {"0": "exact", "1": "left", "2": "right", "-1": "right"}


@pytest.mark.parametrize(
    ("name", "options", "truths", "meanings", "survreg"),
    [
        *((name, "--log", [], None, A) for name in ("portal-not-reported.csv", "usgs.rdb", "heading-nd.csv")),
        *((name, "--log", [], None, A) for name in ("low-high.csv", "half-limit.csv")),
        ("two-analytes.csv", "--log", ["only that"], None, A),
        ("status-null.csv", "--log", [], {"1": "exact", "2": "left", "0": "skip"}, A),
        ("codes-012.csv", "--log", ["says which", "it is one"], CODES, (0.64275610, 1.6166947)),
        ("cens-both-sides.csv", "--log", [], CODES, (0.75602876, 1.4763948)),
        ("zero-under-limit.csv", "", ["non-detects"], None, (2.7983787, 7.5477259)),
        ("tied-minima.csv", "--log --code 500=left", [], None, (7.3356711, 2.8605041)),
        ("bounds-mostly-inf.csv", "", ["lies between"], None, (575.55174, 279.02814)),
        ("event-left-right.csv", "--log", [], None, (3.3155604, 0.53082423)),
        ("bounds-with-event.csv", "--log", [], None, (2.9588419, 1.2554590)),
        ("two-time-columns.csv", "--log", ["censored above"], None, (6.6304790, 0.36391221)),
        ("minus-one.csv", "--log", ["suspension"], None, (6.6304790, 0.36391221)),
        ("interval-dash.csv", "", [], None, (-0.85371962, 1.2475031)),
        ("interval-brackets.txt", "--log", [], None, (3.1464024, 1.1700956)),
        ("surv-minus.csv", "--log", [], None, (0.94417658, 1.0745912)),
        ("units-dash.csv", "", [], None, (795.47886, 560.38985)),
        *((name, "", [], None, (12.482342, 2.1148029)) for name in ("format-u.xlsx", "format-conditional.xlsx")),
    ],
)
def test_the_layouts_of_real_exports(followed, data, name, options, truths, meanings, survreg):
    fit = followed(data / "samples" / "field" / name, truths, meanings, options)
    assert (fit["mu"], fit["sigma"]) == pytest.approx(survreg, rel=1e-7)


def test_every_doubt_is_listed_at_once_and_the_likeliest_answer_first(run, written):
    others = ",".join(f"q{k}" for k in range(15))
    rows = [
        f"{k + 7},{k % 2 + 1},{x},{flag}," + ",".join(str((k * j + k // 3) % 3 + 1) for j in range(15))
        for k, (x, flag) in enumerate([(3.4, 0), (0.71, 1), (7.9, 0), (1.6, 0), (0.71, 1), (2.2, 0), ("", 0), (5.1, 0)])
    ]
    path = written("\n".join([f"SEQN,sex,LBXHG,LBDHGLC,{others}", *rows]))
    firsts = re.findall(r"(?m)^.*?; give (--.*?) if ", run("estimate", path).err)
    assert firsts == ["--column LBXHG --role flag=LBDHGLC", "--code 0=exact --code 1=left", "--limit 1", "--skip-empty"]
    assert run("estimate --log " + " ".join(firsts), path).status == 0


def test_a_site_number_is_not_offered_as_a_count(read):
    with pytest.raises(tablegen.DataError, match="give --column zinc if") as doubt:
        read("site,zinc\n1,2.5\n1,6.1\n2,3.8\n4,9.4\n")
    assert "count" not in str(doubt.value)


def test_the_advice_on_a_missing_limit_keeps_the_other_rows_limits(read, units):
    text = "x,MDL\n2.5,1\nND,2\nND,\n"
    with pytest.raises(tablegen.DataError, match="give --limit LIMIT --role limit=MDL if"):
        read(text)
    assert [upper for _, upper in units(read(text, limit=1, roles="limit=MDL"))] == [1, 2, 2.5]
