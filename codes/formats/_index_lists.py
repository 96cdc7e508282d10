"""Files with a list of indices for each row or column.

Any numbers could be such lists. So first lines and first numbers are dropped only where the rest bears them out as
sizes, weights or row numbers, and are kept only where nothing suggests that they are.
"""

import numpy as np

from ...core._arrays import Array
from .._code import Code
from ._address_table import ADDRESS_HINT
from ._labels import begins_like_a_header, may_be_column_numbers, may_be_labels, note_column_numbers
from ._reading import MAX_NODES, NAME_ORIENTATION, Reading, first, surely_checks
from ._row_labels import counts_up
from ._sizes import may_be_sizes, size_lines, size_of_lists
from ._table import Table

_FEW_LINES = 4  # Fewer may show any pattern by chance.
_KEPT = 0.8  # A file with this part of its lines left may still hold every index.


def read_lists(table: Table, reading: Reading) -> Code:
    size, body = _split_sizes(table, reading)
    if size is None and begins_like_a_header(table, reading):
        _weigh_column_numbers(table, reading)
    lists = _without_heads(body, reading)
    if reading.format is None and size is None and reading.skip_lines is None:
        _refuse_header(lists, reading)
    if len(table) - len(body) == 2 and body.row(0) in ([body.widths.max()], [body.widths.max() - 1]):
        cause = "may be the largest weight, in a file that has lost a line; give --skip-lines 2 if it is a list"
        raise reading.error(cause, body.lines[0])
    base = _index_base(lists, size, reading)
    keep = ~(lists.padding & (lists.values < base) & (lists.values >= -1))
    owners, indices = lists.owners[keep], lists.values[keep]
    if reading.format is None:
        _refuse_look_alikes(lists, indices, base, reading)
    reading.check_indices(indices, lists.lines[owners], base, min(size or MAX_NODES, MAX_NODES))
    size = size or int(indices.max(initial=0)) + 1 - base
    reading.check_size(len(lists), size)
    reading.check_repeats(owners, indices, lists.lines[owners])
    indices = indices - base
    weights = np.bincount(owners, minlength=len(lists)), np.bincount(indices, minlength=size)
    orientation = reading.orientation
    if orientation is None:
        if not surely_checks(*weights) and not surely_checks(*weights[::-1]):
            raise reading.error(f"its {len(lists):,} lists may be rows or columns; {NAME_ORIENTATION}")
        orientation = "rows" if len(lists) < size else "columns"
    if None in (reading.format, reading.orientation, reading.index_base) or len(lists.values) < len(table.values):
        below = f", below the sizes, from line {lists.lines[0]} on" * (len(lists) < len(table))
        after = ", after each line's first number" * (lists is not body)
        reading.infer(f"a list of indices from {base} for each {orientation[:-1]}{below}{after}")
    if orientation == "rows":
        return reading.code(len(lists), size, owners, indices)
    return reading.code(size, len(lists), indices, owners)


def has_list_sizes(table: Table, reading: Reading) -> bool:
    """Do the first lines give the sizes of complete lists, none of which holds every index?"""
    size, body = _split_sizes(table, reading)
    candidates = [body, body.without_columns(1)] if _heads_may_be(body, reading) else [body]
    return size is not None and any(is_complete(lists) and lists.widths.max() < size for lists in candidates)


def _split_sizes(table: Table, reading: Reading) -> tuple[int | None, Table]:
    """How many indices there are, if the first lines say so truly, and the lines of the lists."""
    for numbers, body in reversed(list(size_lines(table)) if reading.skip_lines is None else []):
        is_like_the_rest = len(body) == len(table) - 1 and body.widths.max() <= len(numbers) == table.widths[0]
        if is_like_the_rest and max(numbers) <= body.values.max():
            continue
        for lists in [body, body.without_columns(1)] if _heads_may_be(body, reading) else [body]:
            if size := size_of_lists(numbers, lists):
                return size, body
    return None, table


def _heads_may_be(table: Table, reading: Reading) -> str | None:
    if reading.skip_columns is not None or len(table) < 2 or table.widths.min() < 1 or table.widths.max() < 2:
        return None
    unpadded = np.bincount(table.owners[~table.padding], minlength=len(table))
    if (table.heads == table.widths - 1).all() or (table.heads == unpadded - 1).all():
        return "its weight"
    return "its number" if counts_up(table.heads) and not reading.is_unlabelled else None


def _without_heads(table: Table, reading: Reading) -> Table:
    if (meaning := _heads_may_be(table, reading)) is None or not is_complete(tails := table.without_columns(1)):
        if meaning and reading.format is None and not is_complete(table):
            raise may_be_labels(meaning, table.lines[0], reading)
        return table
    if len(table) >= _FEW_LINES and (meaning == "its weight" or not is_complete(table)):
        return tails
    if len(table) < _FEW_LINES and reading.format:
        return table
    raise may_be_labels(meaning, table.lines[0], reading)


def is_complete(table: Table) -> bool:
    """Does every index occur, and none twice in a list?"""
    positive = table.values > 0
    if not positive.any() or len(np.unique(table.values[positive])) != table.values.max():
        return False
    keys = (table.owners * (table.values.max() + 1) + table.values)[~table.padding & (table.values >= 0)]
    return len(np.unique(keys)) == len(keys)


def _index_base(table: Table, size: int | None, reading: Reading) -> int:
    if reading.index_base is not None:
        return reading.index_base
    zeros = table.values == 0
    if (zeros & ~table.padding).any():
        return 0
    if not zeros.any() or np.bincount(table.owners[zeros]).max() > 1 or size == table.values.max():
        return 1
    ends_lines = np.count_nonzero(zeros) > len(table) / 2
    ends_file = table.row(len(table) - 1) == [0] and np.count_nonzero(zeros) == 1
    if not (table.is_rectangle() or ends_lines or ends_file):
        return 0
    cause = "the 0 that ends this line may be an index or padding; give --index-base 0 or --index-base 1"
    if ends_file and size is None:
        cause = "this 0 may be an index or the file's end mark; give --index-base 0, or remove the mark"
    raise reading.error(cause, table.lines[table.owners[zeros][0]])


def _refuse_header(table: Table, reading: Reading) -> None:
    """First lines that stand out from the others, although they are not the true sizes."""
    if table.values.min() < 0:
        return
    weights = np.bincount(table.owners[~table.padding], minlength=len(table))
    falls = (np.diff(table.values) < 0) & (np.diff(table.owners) == 0) & ~table.padding[1:]
    is_sorted = np.bincount(table.owners[1:][falls], minlength=len(table)) == 0
    for numbers, body in reversed(list(size_lines(table))):
        count = len(table) - len(body)
        is_narrow = table.widths[:count].max() < body.widths.min()
        is_odd = weights[:count].max() < weights[count:].min() or (is_sorted[count:].all() and not is_sorted[0])
        largest = body.values.max()
        has_size = max(numbers[:2]) >= largest and (is_narrow or is_odd)
        counts_more = len(numbers) > 1 and any(
            len(body) <= lists <= len(body) / _KEPT + 1 and size - largest in (0, 1)
            for lists, size in (numbers[:2], numbers[1::-1])
        )
        if (is_narrow and count == 1 and table.widths[0] <= 3) or (
            len(body) >= _FEW_LINES and (has_size or counts_more)
        ):
            what = f"a header, though not the sizes of the {len(body):,} lists below, which may be truncated"
            raise may_be_sizes(table.part(0, count), what, reading)


def _weigh_column_numbers(table: Table, reading: Reading) -> None:
    """The first line 0, 1, 2, … may be a header, or a list, as in Gallager's codes. The weights may show which."""
    body = table.part(1)
    with_it, without = (np.unique(each.values[~each.padding], return_counts=True)[1] for each in (table, body))
    is_needed = not np.isin(table.row(0)[1:], body.values).all()  # but for 0, which lists from 1 lack anyway
    if not len(without) or is_needed or np.ptp(with_it) == 0:
        return
    spoils_regularity = len(body) >= _FEW_LINES and np.ptp(without) == 0
    if reading.format is None:
        is_doubtful = reading.is_grid or spoils_regularity
    else:  # Its owner has called these lines lists, so only the content can speak against the first.
        is_doubtful = reading.is_grid and (spoils_regularity or not (body.values == 0).any())
    if is_doubtful:
        raise may_be_column_numbers(table, reading)
    note_column_numbers(table, reading)


def _refuse_look_alikes(table: Table, indices: Array, base: int, reading: Reading) -> None:
    confirm = "if they are, give --matrix-format lists"
    if table.values.min() < 0:
        raise reading.error(f"for a table of shifts, give --circulant SIZE; these may also be padded lists: {confirm}")
    used = np.unique(indices)
    if (gap := first(used != np.arange(base, base + len(used)))) is not None:
        line = table.lines[table.owners[np.argmax(table.values)]]
        raise reading.error(
            f"has index {used[-1]}, but no line has {base + gap}, so these may not be complete lists of indices; "
            f"{confirm}; for a table of shifts, give --circulant SIZE; {ADDRESS_HINT}",
            line,
        )
    if len(table) > _FEW_LINES and table.widths[-1] < table.widths[0] and table.part(0, len(table) - 1).is_rectangle():
        cause = f"only this last line is short, so the file may be truncated and its lists not complete; {confirm}"
        raise reading.error(cause, table.lines[-1])
