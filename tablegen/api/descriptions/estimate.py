"""The descriptions of the keywords of `estimate`."""

from tablegen.api.descriptions.docstrings import Description
from tablegen.api.descriptions.files import GROUPED_FILE_KEYWORDS
from tablegen.api.descriptions.shared import OUTPUT_KEYWORDS, SCHEME_KEYWORDS, STORE_KEYWORD
from tablegen.fitting.estimators.registry import METHODS
from tablegen.fitting.inference.options import Options

_CENSORING = {
    "n": Description(
        "int",
        "The number of units, seen or not.",
        details="Give it with --left, --right or --ranks, for data that hold only the observed values.",
    ),
    **SCHEME_KEYWORDS,
    "type": Description(
        "{1, 2}",
        "The data are censored at fixed limits (1) or by rank (2).",
        details="Without it, the type is inferred from the data, and the fit's `scheme` says which was taken.",
    ),
    "summary": Description(
        "(int, float, float) or str",
        "In place of data: the count, mean and variance of the failures, with the count as the variance's divisor.",
        details='These are enough for the methods "mle", "kwon" and "tiku".',
    ),
    "stages": Description(
        "mapping, iterable of pairs, or str",
        "With --summary: the units censored at each time.",
        details='Write {36.5: 10, 44.5: 10}, the same as pairs, or "36.5:10,44.5:10".',
    ),
}

_WHAT_TO_ESTIMATE = {
    "log": Description("bool", "Fit a lognormal.", details="Then mu and sigma describe the natural logarithms."),
    "mu": Description("float", "A known mu.", details="Only sigma is then estimated. With --log, use the log scale."),
    "sigma": Description(
        "float", "A known sigma.", details="Only mu is then estimated. With --log, use the log scale."
    ),
    "percentile": Description(
        "number, str or an iterable of them",
        "Show these percentiles, as in 10,90 or B10.",
        details="This and the next four keywords add to the printed fit. For the number itself, call `Fit.percentile`.",
    ),
    "exceed": Description(
        "float or iterable of float",
        "Show the share of the population above this value.",
        details="See also `Fit.exceedance`.",
    ),
    "predict": Description(
        "int or iterable of int",
        "Show limits for all of so many future values.",
        details="See also `Fit.prediction`.",
    ),
    "tolerance": Description(
        "number, str or an iterable of them",
        "Show limits for this per cent of the population.",
        details="See also `Fit.tolerance`.",
    ),
    "goodness": Description(
        "bool",
        "Test whether the data are normal, and if positive, lognormal.",
        details="See also `Fit.goodness_of_fit`.",
    ),
    "plot": Description("path", "Write a probability plot to this file: .png, .svg or .pdf."),
}

_INTERVALS = {
    "level": Description("float", "The confidence of the intervals.", str(Options.level)),
    "sides": Description('{"two", "lower", "upper"}', "Give both limits, or only one.", Options.sides),
    "interval": Description(
        '{"exact", "r-star", "profile", "normal"}',
        "The kind of interval.",
        "the first that applies",
        '"exact" needs a complete or Type-II sample, and simulates the pivots of a censored one. "r-star" uses the '
        'modified likelihood root r*, and "profile" the profile likelihood. "normal" is the estimate plus or minus z '
        "standard errors, which is too short in small samples.",
    ),
    "seed": Description("int", "The seed of the simulation behind exact intervals and p-values.", str(Options.seed)),
}

_METHOD = {
    "method": Description(
        "str",
        f"The estimator: {', '.join(METHODS)} or all.",
        "blue for Type II, else mle",
        'The Notes explain each. "all" compares those that apply.',
    ),
    "solver": Description(
        '{"newton", "false-position"}',
        "For mle: how to find the maximum.",
        "newton",
        '"false-position" is Harter and Moore\'s cyclic method, which reaches the same answer more slowly.',
    ),
    "correct_bias": Description("bool", "For mle: make it unbiased, for Type-II data."),
    "iterate": Description("bool", "For kwon: iterate to the MLE, and list the iterates."),
    "chords": Description(
        '{"stage", "common", "printed"}',
        "For tiku: a chord for each stage, one in common, or for Type II as the paper prints them.",
        "stage",
    ),
    "tables": STORE_KEYWORD,
}

ESTIMATE_KEYWORDS = {
    **_CENSORING,
    **_WHAT_TO_ESTIMATE,
    **_INTERVALS,
    **_METHOD,
    **GROUPED_FILE_KEYWORDS,
    "role": Description(GROUPED_FILE_KEYWORDS["roles"].type, "The same as --roles, under the command line's name."),
    **OUTPUT_KEYWORDS,
}
