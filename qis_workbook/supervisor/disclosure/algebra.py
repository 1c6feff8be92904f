"""The linear algebra of what follows from what."""

import numpy as np

from qis_workbook.model.operations import Array

TOLERANCE = 1e-8
_ROUNDING = 1e-11


def net(sums: Array, gross: Array) -> Array:
    """Sums whose terms cancel are exactly 0."""
    return np.where(np.abs(sums) <= _ROUNDING * gross, 0, sums)


def null_space(gram: Array) -> Array:
    """As rows, a basis of the vectors that a positive semidefinite matrix sends to 0."""
    eigenvalues, vectors = np.linalg.eigh(gram)
    return np.asarray(vectors[:, eigenvalues < TOLERANCE].T)


def echelon(basis: Array) -> Array:
    """The same space in reduced row echelon form, which makes each row a short sum."""
    rows = basis.copy()
    done = 0
    for column in range(rows.shape[1]):
        if done == len(rows):
            break
        best = done + int(np.abs(rows[done:, column]).argmax())
        if abs(rows[best, column]) > 1e-6:
            pivot = rows[best] / rows[best, column]
            rows[best] = rows[done]
            rows -= np.outer(rows[:, column], pivot)
            rows[done] = pivot
            done += 1
    whole = rows.round()
    return np.where(np.abs(rows - whole) < 1e-6, whole, rows)


def freedom_under(equations: Array) -> Array:
    """The projection onto the ways in which unknowns can move while these sums of them stay the same."""
    return np.asarray(np.eye(equations.shape[1]) - np.linalg.pinv(equations, TOLERANCE) @ equations)


def pinned(freedom: Array, known: list[int]) -> Array:
    """What is left of a freedom once some of the unknowns are known."""
    eigenvalues, vectors = np.linalg.eigh(freedom[np.ix_(known, known)])
    is_free = eigenvalues > TOLERANCE
    lost = freedom[:, known] @ (vectors[:, is_free] / np.sqrt(eigenvalues[is_free]))
    return np.asarray(freedom - lost @ lost.T) if is_free.any() else freedom
