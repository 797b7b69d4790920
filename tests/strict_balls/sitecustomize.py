"""Gives each Python process that has this folder on its path an Arb that refuses floats.

python-flint takes `0.1 * ball` without a word, though the float has been rounded already. Here that raises, wherever
in the package it happens, unless the float comes through `tablegen.core.arithmetic.balls.chosen`.
"""

import operator
import sys

import flint
import numpy as np

BINARY = ["add", "sub", "mul", "truediv", "pow"]
COMPARISONS = ["lt", "le", "gt", "ge", "eq", "ne"]
new = object.__new__


class FloatInBall(BaseException):
    """No handler of the package's may swallow it."""


def bare(value):
    if isinstance(value, Strict):
        return value.inner
    if isinstance(value, float | np.floating):
        raise FloatInBall(f"the float {value!r} reached a ball")
    return [*map(bare, value)] if isinstance(value, list) else value


def wrapped(value):
    if kind := STRICT.get(type(value)):
        strict = new(kind)
        strict.inner = value
        return strict
    return [*map(wrapped, value)] if isinstance(value, list) else value


def guarded(function):
    return lambda *arguments, **keywords: wrapped(function(*map(bare, arguments), **keywords))


def operation(function):
    def call(left, right):
        if type(right) is flint.arb:  # most are, and this is the quick way
            right = right.inner
        elif isinstance(right, np.ndarray):
            return NotImplemented  # the array then goes through its elements
        elif type(right) is not int:
            right = bare(right)
        return wrapped(function(left.inner, right))

    return call


class Kind(type):
    def __getattr__(cls, name):
        return guarded(getattr(cls.real, name))


class Strict(metaclass=Kind):
    __slots__ = ("inner",)
    real = object

    def __init__(self, *arguments):
        is_chosen = sys._getframe(1).f_code.co_name == "chosen"
        self.inner = self.real(*(arguments if is_chosen else map(bare, arguments)))

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return guarded(getattr(self.inner, name))

    def __float__(self):
        return float(self.inner)

    def __bool__(self):
        return bool(self.inner)

    def __call__(self, x):
        return guarded(self.inner)(x)


for name in "neg", "pos", "abs":
    setattr(Strict, f"__{name}__", guarded(getattr(operator, name)))
for name in BINARY + COMPARISONS:
    setattr(Strict, f"__{name}__", operation(getattr(operator, name)))
for name in BINARY:
    setattr(Strict, f"__r{name}__", operation(lambda right, left, name=name: getattr(operator, name)(left, right)))

STRICT = {}
for name in "arb", "arb_mat", "arb_poly":
    real = getattr(flint, name)
    STRICT[real] = Kind(name, (Strict,), {"real": real, "__slots__": ()})
    setattr(flint, name, STRICT[real])
flint.arb_poly.__getitem__ = operation(operator.getitem)
