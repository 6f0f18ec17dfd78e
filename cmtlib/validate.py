"""Argument checks. Each error names the argument and the offending value."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Real = NDArray[np.floating[Any]]
Complex = NDArray[Any]  # NumPy's annotations cannot follow arithmetic that mixes real and complex


def finite(name: str, value: ArrayLike) -> Real:
    """Return `value` as an array of finite real numbers."""
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be a real number, got {value!r}")
    return _require(name, array.astype(float, copy=False), np.isfinite(array), "finite")


def positive(name: str, value: ArrayLike) -> Real:
    """Return `value` as an array of finite numbers above zero."""
    array = finite(name, value)
    return _require(name, array, array > 0, "positive")


def nonnegative(name: str, value: ArrayLike) -> Real:
    """Return `value` as an array of finite numbers, none below zero."""
    array = finite(name, value)
    return _require(name, array, array >= 0, "zero or positive")


def whole(name: str, value: int, low: int, high: int) -> int:
    """Return `value` if it is an integer from `low` to `high`."""
    if not isinstance(value, Integral) or not low <= value <= high:
        raise ValueError(f"{name} must be a whole number from {low} to {high:,}, got {value!r}")
    return int(value)


def interval(name: str, value: tuple[float, float]) -> tuple[float, float]:
    """Return two different positive numbers in rising order."""
    ends = positive(name, value)
    if ends.shape != (2,) or ends[0] == ends[1]:
        raise ValueError(f"{name} must be two different numbers, got {value!r}")
    return float(ends.min()), float(ends.max())


def _require(name: str, array: Real, good: NDArray[Any], what: str) -> Real:
    if np.count_nonzero(good) != array.size:
        raise ValueError(f"{name} must be {what}, got {array[~good].flat[0]:g}")
    return array
