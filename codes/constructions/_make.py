"""Construct a regular quasi-cyclic code of given girth and minimum distance."""

import itertools
import math
import time
from collections.abc import Callable
from numbers import Real

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError, check_integer
from .._code import Code
from .._quasi_cyclic import expand
from ..formats._reading import MAX_NODES, Reading

_TRIES = 300  # candidates for a block column, before earlier ones are given up


def make_code(
    *,
    row_weight: int,
    circulant: int,
    column_weight: int = 3,
    girth: int = 8,
    distance: int | None = None,
    seed: int = 0,
    minutes: float = 10,
    progress: Callable[[str], None] | None = None,
) -> Code:
    """A `column_weight` × `row_weight` array of circulant permutation matrices, with at least this girth and distance.

    Block columns are added one by one, each with random shifts that close no short cycle and make no light codeword.
    At a dead end a few are taken out again. The code depends on the seed alone; `minutes` only limits the wait.

    >>> make_code(row_weight=6, circulant=50).n
    300
    """
    from .._distance import find_codeword, weights_to_try
    from ._shift_search import random_column

    gamma = check_integer("--column-weight", column_weight, 2, 64)
    rho = check_integer("--row-weight", row_weight, gamma + 1, 1024)
    size = check_integer("--circulant", circulant, 2, MAX_NODES)
    girth = check_integer("--girth", girth, 4, 12)
    distance = 1 if distance is None else check_integer("--distance", distance, 1, 1000)
    rng = np.random.default_rng(check_integer("--seed", seed, 0))
    if not isinstance(minutes, Real) or not float(minutes) > 0:
        raise InputError(f"--minutes: {minutes!r} is not a positive number")
    _check_possible(gamma, rho, size, girth, distance)
    deadline, most = time.monotonic() + 60 * minutes, 1

    def tick(_: int = 0) -> None:
        if progress:
            progress(f"{shifts.shape[1]} of {rho} block columns (at best {most})")
        if time.monotonic() > deadline:
            raise InputError(
                f"no such code was found in --minutes {minutes:g}, only {most} of its {rho} block columns; "
                "raise --circulant or --minutes, or lower --girth or --distance"
            )

    def keeps_distance(table: Array) -> bool:
        code = expand(size, table)
        root = np.array([code.n - size])
        return not any(find_codeword(code, w, root, size, tick) for w in weights_to_try(code, distance - 1))

    def extended() -> Array | None:
        tried = set()
        for _ in range(_TRIES):
            tick()
            column = random_column(shifts, size, girth, rng)
            if column is not None and column not in tried:
                tried.add(column)
                table = np.column_stack([shifts, column])
                if distance == 1 or keeps_distance(table):
                    return table
        return None

    shifts = np.zeros((gamma, 1), np.int64)
    for dead_ends in itertools.count():
        while shifts.shape[1] < rho and (table := extended()) is not None:
            shifts, most = table, max(most, table.shape[1])
        if shifts.shape[1] == rho:
            break
        # Mostly a small step back; every so often, a fresh start.
        drop = shifts.shape[1] if dead_ends % 50 == 49 else int(rng.integers(1, 4))
        shifts = shifts[:, np.sort(rng.permutation(shifts.shape[1])[: max(1, shifts.shape[1] - drop)])]
    return expand(size, shifts, f"qc{rho * size}")


def _check_possible(gamma: int, rho: int, size: int, girth: int, distance: int) -> None:
    Reading(f"--circulant {size}").check_size(gamma * size, rho * size, gamma * rho * size)
    if girth % 2:
        raise InputError(f"--girth: {girth} is odd, but every cycle of a Tanner graph has even length")
    # Within girth/2 − 1 steps of any node the graph is a tree, whose checks must all be distinct.
    fan = (gamma - 1) * (rho - 1)
    around_variable = sum(gamma * fan**level for level in range(girth // 4))
    around_check = 1 + sum(rho * (gamma - 1) * fan**level for level in range((girth - 2) // 4))
    smallest = max(rho * (girth > 4), -(-max(around_variable, around_check) // gamma))
    if size < smallest:
        raise InputError(f"--circulant: {size} is too small; girth {girth} at these weights needs at least {smallest}")
    if distance > (bound := math.factorial(gamma + 1)):
        raise InputError(f"--distance: {distance} is impossible; such a code has a codeword of weight at most {bound}")
