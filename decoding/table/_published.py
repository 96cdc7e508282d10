"""The published rules (Nguyen, Vasić and Marcellin, "Two-Bit Bit Flipping Decoding of LDPC Codes")."""

import numpy as np

from ._rule import Rule

_F1 = np.array([[0, 0, 1, 3], [0, 2, 3, 3], [3, 1, 0, 0], [3, 3, 2, 0]])  # [state, unsatisfied checks]


def tbfa1() -> Rule:
    """The next state depends on the state and the number of unsatisfied checks."""
    n_up, n_un, _ = np.indices((4, 4, 4))
    return Rule(_F1[:, np.minimum(n_up + n_un, 3)])


def tbfa2() -> Rule:
    """TBFA1, but slower to act on a single newly unsatisfied check."""
    table = tbfa1().table.copy()
    table[:, 0, 1, 2] = [0, 1, 2, 3]
    table[:, 0, 1, 1] = [1, 1, 2, 2]
    return Rule(table)


def parallel_bit_flipping(gamma: int) -> Rule:
    """Flip when more than half of the checks are unsatisfied."""
    state, n_up, n_un, _ = np.indices((4, gamma + 1, gamma + 1, gamma + 1))
    return Rule(np.where(2 * (n_up + n_un) > gamma, 3 - state, state))
