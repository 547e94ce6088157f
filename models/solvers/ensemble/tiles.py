"""Arithmetic on [3 x 3] matrices, each held row by row as nine numbers."""

from models.solvers.ensemble.compiling import inlined
from models.solvers.ensemble.lanes import Numbers, vector


@inlined
def zeros() -> Numbers:
    return vector(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inlined
def diagonal(v: Numbers) -> Numbers:
    return vector(v[0], 0.0, 0.0, 0.0, v[1], 0.0, 0.0, 0.0, v[2])


@inlined
def transposed(a: Numbers) -> Numbers:
    return vector(a[0::3], a[1::3], a[2::3])


@inlined
def as_rows(v: Numbers) -> Numbers:
    """Three rows, each of which is v."""
    return vector(v, v, v)


@inlined
def as_columns(v: Numbers) -> Numbers:
    return transposed(as_rows(v))


@inlined
def outer(left: Numbers, right: Numbers) -> Numbers:
    return as_columns(left) * as_rows(right)


@inlined
def less_product(total: Numbers, left: Numbers, right: Numbers) -> Numbers:
    """total - left right'."""
    total -= as_columns(left[0::3]) * as_rows(right[0::3])
    total -= as_columns(left[1::3]) * as_rows(right[1::3])
    return total - as_columns(left[2::3]) * as_rows(right[2::3])


@inlined
def sum_of_rows(a: Numbers) -> Numbers:
    return a[:3] + a[3:6] + a[6:]
