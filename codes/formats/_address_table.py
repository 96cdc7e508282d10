"""The tables of parity addresses in DVB-S2 (ETSI EN 302 307), and in the standards that copy its construction.

A line serves a group of Z information bits. With m checks and q = m / Z, bit j of the group is in check
(x + j · q) mod m for each address x of the line. The parity bits come last, and the i-th is in checks i and i + 1.
"""

from dataclasses import replace

import numpy as np

from ...core._arrays import Array
from .._code import Code
from ._labels import may_be_labels
from ._reading import Reading, first
from ._table import Table

DVB_GROUP = 360
ADDRESS_HINT = "for an address table as in DVB-S2, give the code's length as --length N"


def read_address_table(table: Table, reading: Reading) -> Code:
    if (n := reading.length) is None:
        raise reading.error(f"does not say how long its code is; {ADDRESS_HINT}")
    size = reading.circulant or DVB_GROUP
    k = len(table) * size
    m = n - k
    if m <= 0 or m % size:
        raise reading.error(
            f"its {len(table):,} lines stand for {k:,} information bits in groups of {size} (--circulant), "
            f"so --length must be a greater multiple of {size}, and {n:,} is not"
        )
    reading.note_unused("--orientation", reading.orientation, "an address table can be read in only one way")
    if reading.skip_columns is None and _begins_with_counts(table):
        raise may_be_labels("the number of its addresses", table.lines[0], reading)
    base = reading.index_base or 0
    is_address = ~(table.padding & (table.values >= -1) & (table.values < base))
    groups, addresses = table.owners[is_address], table.values[is_address]
    reading.check_size(m, n, len(addresses) * size + 2 * m - 1)
    _check_addresses(table.lines[groups], addresses, m, size, reading)
    if reading.index_base is None and table.is_rectangle():
        _weigh_last_zeros(table, reading)
    reading.check_repeats(groups, addresses, table.lines[groups])
    addresses = addresses - base
    j = np.arange(size)
    parity = np.arange(m)
    rows = [(addresses[:, None] + j * (m // size)).ravel() % m, parity, parity[1:]]
    columns = [(groups[:, None] * size + j).ravel(), k + parity, k + parity[:-1]]
    reading.infer(f"an address table for {len(table):,} groups of {size} information bits")
    return reading.code(m, n, np.concatenate(rows), np.concatenate(columns))


def _begins_with_counts(table: Table) -> bool:
    """Is the first number of each line that of its other entries, but for padding? The last address may be a 0."""
    unpadded = np.bincount(table.owners[~table.padding], minlength=len(table))
    counts = table.heads
    return bool(((counts > 0) & (counts < table.widths) & np.isin(counts - unpadded, (-1, 0))).all())


def _weigh_last_zeros(table: Table, reading: Reading) -> None:
    """In lines of equal length, they may be padding. Two lines may end in the address 0 by chance."""
    zeros = np.bincount(table.owners[table.padding & (table.values == 0)], minlength=len(table))
    if (i := first(zeros > 0)) is None or table.values.min() < 0:
        return
    if zeros.max() > 1 or np.count_nonzero(zeros) > 2:
        cause = (
            "the 0 that ends this line may be padding; write -1 for that, or give --index-base 0 if it is an address"
        )
        raise reading.error(cause, table.lines[i])
    reading.note(f"the 0 that ends line {table.lines[i]} is taken as an address; write -1 for padding")


def with_padding_marked(table: Table) -> Table:
    """Where the lines begin with their counts, those tell padding from the address 0, and it becomes −1."""
    if not _begins_with_counts(table):
        return table
    is_beyond = np.arange(len(table.values)) - table.start[table.owners] > table.heads[table.owners]
    return replace(table, values=np.where(is_beyond, -1, table.values))


def _check_addresses(lines: Array, addresses: Array, m: int, size: int, reading: Reading) -> None:
    """The table states no sizes, so its addresses are all that can show a wrong length or a lost line."""
    base = reading.index_base or 0
    if (i := first((addresses < base) | (addresses >= base + m))) is not None:
        checks = f"{base}…{base + m - 1}"
        cause = f"address {addresses[i]} is outside the checks {checks} that --length {reading.length} leaves"
        raise reading.error(cause, lines[i])
    step = m // size
    if (check := first(np.bincount((addresses - base) % step, minlength=step) == 0)) is not None:
        raise reading.error(
            f"gives check {check} no information bit, so --length {reading.length} is not its code's, "
            "or it has lost lines"
        )
