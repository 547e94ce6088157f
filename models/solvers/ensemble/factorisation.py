"""L D L' of every lane's own tangent, on one pattern and without row exchanges.

So the pivots have the signs of the eigenvalues, and a structure is stable if all are positive. A diagonal block ends
up with L below its diagonal and 1 / D on it. That is set to zero for a freedom that a support holds, which takes the
freedom out of every solution.
"""

import numpy as np

from models.arrays import Array
from models.solvers.ensemble.compiling import inlined, kernel
from models.solvers.ensemble.lanes import Numbers, Row, at, read, vector, where
from models.solvers.ensemble.pattern import Pattern


@kernel
def factorise(pattern: Pattern, blocks: Array, work: Array, stable: Array) -> None:
    """In place. `work` has room for the longest column; `stable` becomes one or zero."""
    positive = vector(1.0)
    pair = 0
    for column in range(len(pattern.starts) - 1):
        first = pattern.starts[column]
        last = pattern.starts[column + 1]
        diagonal = at(blocks, first)
        positive *= _factorise_diagonal(diagonal, pattern.free, pattern.rows[first], at(work, 0))
        inverse_pivots = _inverse_pivots(diagonal)
        for block in range(first + 1, last):
            for row in range(6):
                unscaled = _forward(diagonal, read(at(blocks, block), 6 * row, 6))
                at(work, block - first)[6 * row] = unscaled
                at(blocks, block)[6 * row] = unscaled * inverse_pivots
        for upper in range(first + 1, last):
            for lower in range(upper, last):
                target = at(blocks, pattern.targets[pair])
                _subtract_product(target, at(blocks, lower), at(work, upper - first), lower == upper)
                pair += 1
    at(stable, 0)[0] = positive


@kernel
def solve(pattern: Pattern, blocks: Array, values: Array, downhill: bool) -> None:
    """Turn forces [node, 6] into displacements, in place.

    With `downhill` a negative pivot counts as positive. Where a member is buckling, that leads Newton's method to
    the buckled shape, and not to the unstable straight one.
    """
    for column in range(len(pattern.starts) - 1):
        first = pattern.starts[column]
        last = pattern.starts[column + 1]
        own = at(values, pattern.rows[first])
        reduced = _forward(at(blocks, first), read(own, 0, 6))
        inverse_pivots = _inverse_pivots(at(blocks, first))
        if downhill:
            inverse_pivots = abs(inverse_pivots)
        own[0] = reduced * inverse_pivots
        for block in range(first + 1, last):
            other = at(values, pattern.rows[block])
            for row in range(6):
                other[row] -= read(at(blocks, block), 6 * row, 6) @ reduced
    for column in range(len(pattern.starts) - 2, -1, -1):
        first = pattern.starts[column]
        last = pattern.starts[column + 1]
        own = at(values, pattern.rows[first])
        moved = read(own, 0, 6)
        for block in range(last - 1, first, -1):
            for row in range(5, -1, -1):
                moved -= read(at(blocks, block), 6 * row, 6) * at(values, pattern.rows[block])[row]
        own[0] = _backward(at(blocks, first), moved)


@kernel
def stiffness_along(pattern: Pattern, blocks: Array, direction: Array, result: Array) -> None:
    """x' K x, as the sum of D (L' x)^2."""
    total = vector(0.0)
    for column in range(len(pattern.starts) - 1):
        first = pattern.starts[column]
        last = pattern.starts[column + 1]
        diagonal = at(blocks, first)
        own = read(at(direction, pattern.rows[first]), 0, 6)
        product = own
        for row in range(1, 6):
            product += where(row > vector(0.0, 1.0, 2.0, 3.0, 4.0, 5.0), read(diagonal, 6 * row, 6), 0.0) * own[row]
        for block in range(first + 1, last):
            for row in range(6):
                product += read(at(blocks, block), 6 * row, 6) * at(direction, pattern.rows[block])[row]
        total += product @ where(_inverse_pivots(diagonal), product / _inverse_pivots(diagonal), 0.0)
    at(result, 0)[0] = total


@inlined
def _factorise_diagonal(block: Row, free: Array, node: int, unscaled: Row) -> Numbers:
    positive = vector(1.0)
    for column in range(6):
        inverse = vector(0.0)
        if free[node, column]:
            positive = np.minimum(positive, block[7 * column] > 0.0)
            inverse = 1.0 / block[7 * column]
        block[7 * column] = inverse
        for row in range(column + 1, 6):
            unscaled[row] = block[6 * row + column]
            factor = unscaled[row] * inverse
            block[6 * row + column] = factor
            for other in range(column + 1, row + 1):
                block[6 * row + other] -= factor * unscaled[other]
    return positive


@inlined
def _subtract_product(target: Row, left: Row, right: Row, on_diagonal: bool) -> None:
    """target -= left right'. Three rows of `left` at a time fill the registers."""
    for top in (0, 18):
        first = read(left, top, 6)
        second = read(left, top + 6, 6)
        third = read(left, top + 12, 6)
        columns = 3 if on_diagonal and top == 0 else 6  # the rest is above the diagonal
        for column in range(columns):
            other = read(right, 6 * column, 6)
            target[top + column] -= first @ other
            target[top + 6 + column] -= second @ other
            target[top + 12 + column] -= third @ other


@inlined
def _inverse_pivots(diagonal: Row) -> Numbers:
    return vector(diagonal[0], diagonal[7], diagonal[14], diagonal[21], diagonal[28], diagonal[35])


@inlined
def _forward(diagonal: Row, b: Numbers) -> Numbers:
    """Solve L y = b."""
    y2 = vector(b[0], b[1] - diagonal[6] * b[0])
    y3 = vector(y2, b[2] - read(diagonal, 12, 2) @ y2)
    y4 = vector(y3, b[3] - read(diagonal, 18, 3) @ y3)
    y5 = vector(y4, b[4] - read(diagonal, 24, 4) @ y4)
    return vector(y5, b[5] - read(diagonal, 30, 5) @ y5)


@inlined
def _backward(diagonal: Row, y: Numbers) -> Numbers:
    """Solve L' x = y."""
    x5 = y[:5] - read(diagonal, 30, 5) * y[5]
    x4 = x5[:4] - read(diagonal, 24, 4) * x5[4]
    x3 = x4[:3] - read(diagonal, 18, 3) * x4[3]
    x2 = x3[:2] - read(diagonal, 12, 2) * x3[2]
    return vector(x2[0] - diagonal[6] * x2[1], x2[1], x3[2], x4[3], x5[4], y[5])
