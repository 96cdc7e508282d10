"""A measured channel, from a file or an array: a row for each level, with its right and its wrong bits."""

import math
import os
from numbers import Real

import numpy as np

from ..codes.formats._reading import Reading
from ..codes.formats._row_labels import numbers_the_rows
from ..core._arrays import Array
from ..core._errors import InputError
from ..decoding._reads import MAX_LEVELS
from ._channel_file import Columns, read_columns
from ._channel_names import count_columns, is_rate, level_columns, says_nothing, unknown_names
from ._channels import Measured

_LAYOUT = "a measured channel has a row for each level, with the counts or shares of its right and of its wrong bits"
_BOTH_SIGNS = "a level's row counts the bits that are read as 0 and as 1 together"
_ROUNDING = 1e-3  # shares that are printed with a few digits add up to 1 no better than this
_CLEARLY = 2  # a factor between two counts or rates that is not the scatter of a measurement
_LARGE_SHARE = 0.05  # of all bits; far more than a level that says nothing gets wrong in a channel that a code can use


def measured_channel(source: object) -> Measured:
    """From a path, a data frame, or rows of numbers. Named columns may come in either order, beside others."""
    if isinstance(source, str | os.PathLike):
        reading = Reading(os.fspath(source))
        columns = read_columns(reading)
    else:
        reading = Reading("the measured channel")
        columns = _as_columns(source, reading)
    if not columns.rows:
        raise reading.error(f"holds no numbers; {_LAYOUT}")
    counts = _by_name(columns, reading) if columns.names else _by_place(np.array(columns.rows), reading)
    _check_counts(counts, reading)
    _check_order(counts, reading)
    reading.announce_table()
    return Measured.of_counts(counts, reading.source)


def _as_columns(source: object, reading: Reading) -> Columns:
    names = [str(column) for column in getattr(source, "columns", [])]
    if names and not says_nothing(names):
        if count_columns(names) is None:
            raise unknown_names(names, reading.source)
        return Columns(names, [list(map(_as_cell, row)) for row in np.array(source, object)])
    try:
        table = np.array(source, np.float64)
    except (TypeError, ValueError):
        table = np.zeros(0)
    if table.ndim != 2 or not table.size:
        raise InputError(f"channel: {str(source)[:60]!r} is neither a file nor a table of numbers; {_LAYOUT}")
    return Columns([], table.tolist())


def _as_cell(value: object) -> float | str:
    try:
        return float(value if isinstance(value, Real) else str(value))
    except ValueError:
        return str(value)


def _by_place(table: Array, reading: Reading) -> Array:
    """(levels, 2). The columns are right and wrong, after the level's number if there are three."""
    width = table.shape[1]
    if width == 3 and numbers_the_rows(table[:, 0]):
        return np.asarray(table[np.argsort(table[:, 0]), 1:])
    if width != 2:
        raise reading.error(f"has {width} column{'s' * (width != 1)}, but {_LAYOUT}")
    return table


def _by_name(columns: Columns, reading: Reading) -> Array:
    """(levels, 2), in the order of a column that numbers the levels, if there is one."""
    names, rows = columns
    places = count_columns(names)
    assert places is not None
    for cell, name in ((row[place], names[place]) for row in rows for place in places):
        if isinstance(cell, str):
            raise reading.error(f"{cell[:40]!r} in the column {name} is not a number")
    counts = np.array([[row[place] for place in places] for row in rows])
    right, wrong = (names[place] for place in places)
    if is_rate(wrong) and not is_rate(right) and not _are_shares(counts):
        raise reading.error(f"the column {wrong} holds rates, but {right} holds counts; give the number of wrong bits")
    levels = [(names[place], [row[place] for row in rows]) for place in level_columns(names)]
    if levels:
        _refuse_repeated_levels(*levels[0], reading)
    for _, cells in levels:
        if not any(isinstance(cell, str) for cell in cells) and numbers_the_rows(np.array(cells)):
            return np.asarray(counts[np.argsort(cells)])
    return counts


def _refuse_repeated_levels(name: str, cells: list[float | str], reading: Reading) -> None:
    """A column such as `read level` may give one setting for the whole table."""
    is_setting = len(set(cells)) == 1 and name.lower() != "level"
    if len(set(cells)) < len(cells) and not is_setting:
        raise reading.error(f"the column {name} repeats a level; give each channel a table of its own")


def _are_shares(counts: Array) -> bool:
    """Of all bits: as fractions, per cent, or per any other power of ten."""
    total = float(counts.sum())
    return 0 < total < math.inf and math.isclose(total, 10.0 ** round(math.log10(total)), rel_tol=_ROUNDING)


def _check_counts(counts: Array, reading: Reading) -> None:
    if len(counts) > MAX_LEVELS:
        raise reading.error(f"has {len(counts)} rows, and {MAX_LEVELS} levels are the most; {_BOTH_SIGNS}")
    for level, column in np.argwhere(~(np.isfinite(counts) & (counts >= 0))).tolist():
        cell = f"{counts[level, column]:g} for the {('right', 'wrong')[column]} bits of level {level}"
        raise reading.error(f"{cell} is not a count or a share")
    right, wrong = counts.T
    if not wrong.any():
        raise reading.error("has no wrong bits, so there is nothing to decode")
    if (right % 1 == 0).all() and (wrong % 1 != 0).any():
        mixture = "its right bits are whole numbers, but its wrong ones are not"
        if wrong.max() < 1 and right.sum() > 100:
            raise reading.error(f"{mixture}, and look like rates; give the number of wrong bits")
        if not _are_shares(counts):
            reading.note(f"{mixture}; they are taken as counts too, not as rates or LLRs")
    if len(counts) > 1 and np.allclose(right + wrong, 1, atol=_ROUNDING):
        raise reading.error(
            "each row adds up to 1, which does not say how often each level is read; give counts, or shares of all bits"
        )
    if len(counts) > 2 and np.allclose(counts[:-1].sum(axis=0), counts[-1], rtol=_ROUNDING, atol=0):
        raise reading.error("its last row is the sum of the others, and no level; leave it out")


def _check_order(counts: Array, reading: Reading) -> None:
    """Of the columns, and of the levels."""
    right, wrong = counts[counts.any(axis=1)].T
    total = counts.sum()
    is_mostly_wrong = (wrong > _CLEARLY * right) & (wrong > _LARGE_SHARE * total)
    if is_mostly_wrong.any() and (right > _CLEARLY * wrong).any():
        raise reading.error(
            "some rows are mostly wrong and others mostly right, as voltage bins are with a column for each written "
            "bit; add up the two bins of each level, with the bits on their own side of the threshold as right"
        )
    if wrong.sum() >= right.sum():
        raise reading.error(f"{wrong.sum() / total:.1%} of its bits are wrong; the right ones come first")
    error_rates = wrong / (right + wrong)
    has_both_signs = error_rates.max() > _CLEARLY * max(error_rates[0], error_rates[-1])
    both_signs = f"its reliability falls and rises again, as if each sign had its own rows; {_BOTH_SIGNS}"
    if error_rates[0] < error_rates[-1]:
        raise reading.error(
            f"its first level is more reliable than its last ({error_rates[0]:.2g} of the bits are wrong, "
            f"against {error_rates[-1]:.2g}); level 0, the first row, is the least reliable"
            + f"; {both_signs}"
            * bool(has_both_signs)
        )
    if has_both_signs:
        reading.note(both_signs)
