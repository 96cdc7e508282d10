"""MacKay's alist: two sizes, two largest weights, two lines of weights, then the lists of each side of the graph.

A *side* is 0 for the nodes that the file gives first and 1 for the others; which of them are the columns is settled
last, when the weights are known.
"""

from dataclasses import dataclass

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError
from .._code import Code
from ._reading import MAX_NODES, NAME_ORIENTATION, Reading, first, surely_checks
from ._table import Table


@dataclass(frozen=True)
class _Half:
    """The entries of one side's lists: whose list each is in (from 0), the index as written, and its line."""

    owners: Array
    indices: Array
    lines: Array


def read_alist(table: Table, reading: Reading) -> Code:
    sizes = table.row(0)
    if len(sizes) != 2:
        raise reading.error(f"an alist begins with 2 sizes, not {len(sizes):,} numbers", table.lines[0])
    reading.check_size(sizes[1], sizes[0], line=table.lines[0])
    if len(table) < 3:
        raise reading.error("the file is truncated: it ends before its lists", table.lines[-1])
    largest = table.row(1) if len(table.row(1)) == 2 else None
    body = table.part(2 if largest else 1)
    if largest is None or body.widths[0] > largest[0]:
        return _read_body(body, sizes, largest, reading, has_weights=True)
    # The next line is short enough for a list, so the matrix is tiny, or the weights are wrapped or left out.
    if body.widths[0] == sizes[0] or len(body) > sum(sizes) or len(set(body.row(0))) < body.widths[0] - 1:
        try:
            return _read_body(body, sizes, largest, reading, has_weights=True)
        except InputError:
            if len(body) not in (sizes[0], sum(sizes)):
                raise
    return _read_body(body, sizes, largest, reading, has_weights=False)


def refuse_non_binary(table: Table, reading: Reading) -> None:
    """Such a file may add the field's size to its first line, and has a value after every index."""
    sizes, body = table.row(0), table.part(2 if len(table.row(1)) == 2 else 1)
    if len(sizes) not in (2, 3) or len(body) < 3 or sorted(body.widths[:2]) != sorted(sizes[:2]):
        return
    widths, largest = body.widths[2:], (max(body.row(0)), max(body.row(1)))
    has_values = not (widths % 2).any() and widths.max() / 2 in largest
    if has_values and (len(sizes) == 3 or widths.max() > max(largest)):
        field = f" over GF({sizes[2]})" if len(sizes) == 3 else ""
        raise reading.error(f"is the alist of a non-binary code{field}; only binary codes are supported")


def _read_body(body: Table, sizes: list[int], largest: list[int] | None, reading: Reading, has_weights: bool) -> Code:
    last_line = int(body.lines[-1])
    stated: list[Table] = []
    for side in range(2 * has_weights):
        end = int(np.searchsorted(body.start, sizes[side]))
        if end > len(body):
            raise reading.error(f"the file is truncated: it ends within {sizes[side]:,} weights", last_line)
        if body.start[end] != sizes[side]:
            raise reading.error(f"expected {sizes[side]:,} weights, found {body.widths[0]:,}", body.lines[0])
        stated.append(body.part(0, end))
        body = body.part(end)
    halves = _split(body, sizes, stated, last_line, reading)
    base = _index_base(halves, sizes, reading)
    if base == 0 and reading.index_base is None:
        reading.infer("an alist that counts from 0")
    entries = [_entries(lists, owners, base) for lists, owners in halves]
    for side, half in enumerate(entries):
        reading.check_indices(half.indices, half.lines, base, sizes[1 - side])
        reading.check_repeats(half.owners, half.indices, half.lines)
        if stated:
            lists, owners = halves[side]
            found, expected = np.bincount(half.owners, minlength=sizes[side])[owners], stated[side].values[owners]
            if (i := first(found != expected)) is not None:
                cause = f"lists {found[i]} indices, but line {stated[side].lines[0]} gives it weight {expected[i]}"
                raise reading.error(cause, lists.lines[i])
    if len(entries) == 2:
        _compare(entries, base, reading)
    ends = entries[0].owners, entries[0].indices - base
    weights = [np.bincount(ends[side], minlength=sizes[side]) for side in (0, 1)]
    if len(entries) == 1:
        _check_lone_half(weights, stated, largest, base, last_line, reading)
    side = 0 if _columns_come_first(weights, ends, reading) else 1
    return reading.code(sizes[1 - side], sizes[side], ends[1 - side], ends[side])


def _split(
    body: Table, sizes: list[int], stated: list[Table], last_line: int, reading: Reading
) -> list[tuple[Table, Array]]:
    """The lists of each half that is there, and the node of each. An unpadded empty list is a blank line, now gone."""
    halves = []
    for side in (0, 1):
        if side and not len(body):
            break
        owners = np.arange(sizes[side])
        if stated and not (body.part(0, sizes[side]).values[body.start[:-1][: sizes[side]]] <= 0).any():
            owners = np.flatnonzero(stated[side].values)
        if len(body) < len(owners):
            cause = f"the file is truncated or has lost lines: its {('first', 'second')[side]} half has {len(body):,}"
            missing = len(owners) - len(body)
            remedy = f"; without lines {body.lines[0]} onwards, the first half is read alone" if side else ""
            raise reading.error(f"{cause} of {len(owners):,} lists ({missing:,} missing){remedy}", last_line)
        halves.append((body.part(0, len(owners)), owners))
        body = body.part(len(owners))
    if len(body):
        raise reading.error(f"goes on after the {sizes[0]:,} + {sizes[1]:,} lists that its sizes give", body.lines[0])
    return halves


def _index_base(halves: list[tuple[Table, Array]], sizes: list[int], reading: Reading) -> int:
    """The format counts from 1. A file counts from 0 if it never reaches its sizes and has a 0 that is not padding."""
    if reading.index_base is not None:
        return reading.index_base
    if any((lists.values >= sizes[1 - side]).any() for side, (lists, _) in enumerate(halves)):
        return 1
    return 0 if any(((lists.values == 0) & ~lists.padding).any() for lists, _ in halves) else 1


def _entries(lists: Table, owners: Array, base: int) -> _Half:
    keep = ~(lists.padding & (lists.values < base) & (lists.values >= -1))
    return _Half(owners[lists.owners[keep]], lists.values[keep], lists.lines[lists.owners[keep]])


def _compare(halves: list[_Half], base: int, reading: Reading) -> None:
    keys = [
        halves[0].owners * MAX_NODES + (halves[0].indices - base),
        (halves[1].indices - base) * MAX_NODES + halves[1].owners,
    ]
    if np.array_equal(np.sort(keys[0]), np.sort(keys[1])):
        return
    for side, half in enumerate(halves):
        if (i := first(~np.isin(keys[side], keys[1 - side]))) is not None:
            other = halves[1 - side]
            lines = other.lines[other.owners == half.indices[i] - base]
            where = f" (line {lines[0]})" if len(lines) else ""
            raise reading.error(
                f"the two halves disagree: this list holds {half.indices[i]}, but list {half.indices[i]} of the "
                f"other half{where} does not hold {half.owners[i] + base}",
                half.lines[i],
            )


def _check_lone_half(
    weights: list[Array], stated: list[Table], largest: list[int] | None, base: int, last_line: int, reading: Reading
) -> None:
    """With no second half to compare, hold the lists against whatever else the file says."""
    if stated:
        if (i := first(weights[1] != stated[1].values)) is not None:
            cause = f"weight {i + 1} is {stated[1].values[i]}, but index {i + base} is in {weights[1][i]} lists"
            raise reading.error(cause, stated[1].lines[stated[1].owners[i]])
    elif (found := [int(side.max()) for side in weights]) != largest:
        raise reading.error(f"the lists that end here have largest weights {found}, not {largest}", last_line)
    elif weights[0][-1] < found[0] and (weights[0][:-1] == found[0]).all():
        raise reading.error(f"the file is truncated: its last list alone has fewer than {found[0]} indices", last_line)


def _columns_come_first(weights: list[Array], ends: tuple[Array, Array], reading: Reading) -> bool:
    if reading.orientation:
        return reading.orientation == "columns"
    a, b = map(len, weights)
    if a > b:
        return True
    if surely_checks(*weights):
        reading.note(f"read as rows first ({a:,} checks, {b:,} variable nodes); --orientation columns overrides that")
        return False
    if a < b and (weights[0] == 3).all() and weights[1].min() <= 1:
        reading.note(f"read as {b:,} checks on only {a:,} variable nodes; --orientation rows transposes it")
        return True
    if a == b and np.array_equal(np.sort(ends[0] * a + ends[1]), np.sort(ends[1] * a + ends[0])):
        return True
    raise reading.error(
        f"either its {a:,} first lists or the {b:,} others may be the columns; {NAME_ORIENTATION} first"
    )
