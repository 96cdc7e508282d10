"""Arithmetic on unsigned numbers held as lists of planes, the lowest bit first."""

from collections.abc import Callable, Sequence

from ._planes import Logic, Plane, choose, majority, parity

Number = list[Plane]


def constant(logic: Logic, value: int, bits: int) -> Number:
    return [logic.ones if value >> bit & 1 else logic.zero for bit in range(bits)]


def add(logic: Logic, numbers: Sequence[Number], bits: int) -> Number:
    """The sum modulo 2**bits, by carry-save adders: two gates for each bit that goes in and does not come out."""
    total: Number = []
    carries: list[Plane] = []
    for bit in range(bits):
        given = [number[bit] for number in numbers if bit < len(number)]
        column, carries = [plane for plane in given + carries if plane is not logic.zero], []
        while len(column) > 1:
            a, b, c = (*column, logic.zero)[:3]
            column = [*column[3:], parity(a, b, c)]
            carries.append(majority(a, b, c))
        total.append(column[0] if column else logic.zero)
    return total


def subtract(logic: Logic, a: Number, b: Number) -> Number:
    """a − b, modulo 2**len(a)."""
    return [~plane for plane in add(logic, [[~plane for plane in a], b], len(a))]


def reaches(a: Number, b: Number) -> Plane:
    """a ≥ b, for numbers of one length."""
    so_far = a[0].logic.ones
    for mine, theirs in zip(a, b, strict=True):
        so_far = majority(mine, ~theirs, so_far)
    return so_far


def select(condition: Plane, yes: Number, no: Number) -> Number:
    return [choose(condition, a, b) for a, b in zip(yes, no, strict=True)]


def greater_of(a: Number, b: Number) -> Number:
    return select(reaches(a, b), a, b)


def lesser_of(a: Number, b: Number) -> Number:
    return select(reaches(a, b), b, a)


def look_up(item: Callable[[int], Plane], size: int, index: Number) -> Plane:
    """item(index), depth first, which needs few registers. An index of `size` or more gives any item."""

    def among(first: int, bits: int) -> Plane:
        if not bits:
            return item(first)
        low, middle = among(first, bits - 1), first + (1 << bits - 1)
        return choose(index[bits - 1], among(middle, bits - 1), low) if middle < size else low

    return among(0, len(index))
