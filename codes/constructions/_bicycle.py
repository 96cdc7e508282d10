"""Bivariate bicycle codes (Bravyi et al., Nature, 2024)."""

import re

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError, check_integer
from .._code import from_edges
from .._quantum import MAX_QUBITS, QuantumCode, css_code

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹−", "0123456789-") | {ord("⁻"): "^-"}
_BRACKETED_POWER = re.compile(r"(?<=[\^*])(?:\((-?\d+)\)|\{(-?\d+)\})")
_FACTOR = r"([xy])(?:\^|\*\*|(?!-))(-?\d{1,9})|([xy])"


def bicycle_code(x_order: int, y_order: int, a: str, b: str, *, name: str | None = None) -> QuantumCode:
    """The CSS code with Hx = [A | B] and Hz = [Bᵀ | Aᵀ], for two polynomials in x and y. It decodes X errors.

    With l = `x_order` and m = `y_order`, x = S_l ⊗ I_m and y = I_l ⊗ S_m, where row r of S has its one in column r + 1.

    >>> bicycle_code(6, 6, "x^3 + y + y^2", "y^3 + x + x^2").logical_qubits
    12
    """
    of_x, of_z = check_neighbours(x_order, y_order, a, b)
    terms, size = of_x.shape
    rows = np.tile(np.arange(size), terms)
    hx, hz = from_edges(size, 2 * size, rows, of_x.ravel(), "hx"), from_edges(size, 2 * size, rows, of_z.ravel(), "hz")
    return css_code(hx, hz, name or f"bicycle{2 * size}")


def check_neighbours(x_order: int, y_order: int, a: str, b: str) -> tuple[Array, Array]:
    """For the X checks and for the Z checks: (terms, checks), the qubit that each term gives each check."""
    orders = check_integer("--bicycle", x_order, 1), check_integer("--bicycle", y_order, 1)
    size = orders[0] * orders[1]
    if 2 * size > MAX_QUBITS:
        raise InputError(f"--bicycle {x_order} {y_order}: {2 * size:,} qubits are above the limit of {MAX_QUBITS:,}")
    powers_a, powers_b = _monomials("--a", a, orders), _monomials("--b", b, orders)
    i, j = np.divmod(np.arange(size), orders[1])

    def columns(powers: Array) -> Array:
        return np.asarray((i + powers[:, :1]) % orders[0] * orders[1] + (j + powers[:, 1:]) % orders[1])

    of_x = np.concatenate([columns(powers_a), size + columns(powers_b)])
    return of_x, np.concatenate([columns(-powers_b), size + columns(-powers_a)])


def _monomials(what: str, polynomial: object, orders: tuple[int, int]) -> Array:
    """A row for each term: its powers of x and y."""
    if not isinstance(polynomial, str):
        raise InputError(f"{what}: {polynomial!r} is not a polynomial such as 'x^3 + y + y^2'")
    terms: dict[tuple[int, int], str] = {}
    text = "".join(polynomial.translate(_SUPERSCRIPTS).split())
    for term in _BRACKETED_POWER.sub(r"\1\2", text).split("+"):
        if not re.fullmatch(rf"1|(?:{_FACTOR})(?:\*?(?:{_FACTOR}))*", term):
            raise InputError(f"{what}: the term {term!r} of {polynomial!r} is not like 1, x, y^2 or x^3*y^-1")
        factors = [(letter or bare, int(power or 1)) for letter, power, bare in re.findall(_FACTOR, term)]
        x, y = (sum(power for letter, power in factors if letter == wanted) for wanted in "xy")
        if (powers := (x % orders[0], y % orders[1])) in terms:
            raise InputError(
                f"{what}: the terms {terms[powers]} and {term} cancel, as x^{orders[0]} = y^{orders[1]} = 1"
            )
        terms[powers] = term
    return np.array(list(terms))
