"""Tell the format of a text file by its content, and read it."""

import re
from dataclasses import replace

import numpy as np

from ...core._errors import InputError
from ...core._files import content_lines
from .._code import Code
from ._address_table import ADDRESS_HINT, read_address_table, with_padding_marked
from ._alist import read_alist, refuse_non_binary
from ._blocks import (
    looks_like_blocks,
    looks_like_nr_sets,
    named_order,
    names_row_and_column,
    nr_blocks,
    nr_title,
    read_blocks,
)
from ._cells import LABEL
from ._dense import looks_dense, read_dense
from ._index_lists import has_list_sizes, is_complete, read_lists
from ._json import choose_matrix, is_supports, json_object, json_rows, read_supports
from ._labels import begins_like_a_header, without_margins
from ._literals import literal_rows
from ._matrix_market import BANNER, read_matrix_market
from ._octave import is_octave, octave_variable
from ._pairs import read_pairs
from ._reading import NO_INDICES, Reading
from ._shift_table import has_header, read_shift_table, sizes_with_weights, true_sizes
from ._sizes import check_settings, settings_of
from ._sums import refuse_lists_in_cells, split_sums
from ._table import Table, read_table

_READERS = {
    "alist": read_alist,
    "qc": read_shift_table,
    "blocks": read_blocks,
    "lists": read_lists,
    "pairs": read_pairs,
    "dense": read_dense,
    "dvb": read_address_table,
}
TEXT_FORMATS = [*_READERS, "mtx"]
# `save_code` writes this comment where the numbers alone would be ambiguous.
_FLAGS = re.compile(rf"# read with --matrix-format ({'|'.join(TEXT_FORMATS)})(?: --orientation (rows|columns))?")


def read_matrix_text(text: str, reading: Reading) -> Code:
    if flags := _FLAGS.search(text):
        reading = replace(reading, format=reading.format or flags[1], orientation=reading.orientation or flags[2])
    if is_octave(text):
        text, reading = octave_variable(text, reading)
    if (document := json_object(text)) and (chosen := choose_matrix(document, reading)):
        if is_supports(*chosen, document, reading):
            return read_supports(*chosen, document, reading)
        whole = read_table(json_rows(text, *chosen, reading), reading)
        reading = replace(reading, is_unlabelled=True)
    else:
        whole, reading = _numbers(text, reading)
    if reading.is_address_table and reading.skip_columns == 1:
        whole = with_padding_marked(whole)
    table, reading = without_margins(whole, text, reading)
    banner = BANNER.search(text)
    try:
        code = _read(table, banner, reading)
    except InputError:
        refuse_non_binary(whole, reading)
        raise
    check_settings(table, code, reading)
    reading.skip_titles(table.titles)
    return code


def _numbers(text: str, reading: Reading) -> tuple[Table, Reading]:
    """The file's numbers, out of whatever surrounds them."""
    content = list(content_lines(text.replace("−", "-")))
    if (rows := literal_rows(content, reading)) is not None:
        return read_table(rows, reading), replace(reading, is_unlabelled=True)
    if reading.variable is not None:
        raise reading.error(f"--variable {reading.variable} applies only to files that name their matrices")
    if (title := nr_title(content)) is not None:
        if reading.format != "blocks":
            reading.note_unused("--matrix-format", reading.format, "its title shows a base graph of 5G")
        # Its shifts are meant to be reduced, so that needs no note.
        blocks = nr_blocks(content[title + 1 :], reading)
        reading.skip_titles(content[:title])
        return read_table(blocks, reading), replace(reading, format="blocks", is_file=False)
    if reading.circulant is not None:
        refuse_lists_in_cells(content, reading)
    content, sums = split_sums(content)
    reading = replace(reading, sums=sums)
    table = read_table(content, reading)
    if LABEL.match(content[-1][1]):
        reading = replace(reading, skip_lines=reading.skip_lines or 0, is_unlabelled=True)
    if reading.circulant is not None and "\t\t" in text:
        _refuse_empty_cells(text.split("\n"), table, reading)
    if {"mc", "nc", "nnz"} <= (settings := settings_of(table)).keys() and table.widths.max() <= 3:  # libldpc
        shape = sum(settings["mc"][1]), sum(settings["nc"][1])
        reading = replace(reading, format=reading.format or "pairs", shape=shape)
    return table, reading


def _refuse_empty_cells(lines: list[str], table: Table, reading: Reading) -> None:
    """Tabs that only align may be doubled. A spreadsheet has as many in each row, and its gaps are blocks of zeros."""
    filled = {tuple(bool(cell.strip()) for cell in lines[number - 1].split("\t")) for number in table.lines}
    if len(filled) > 1 and len(set(map(len, filled))) == 1 and table.is_rectangle():
        raise reading.error("has empty cells between tabs; write -1 for a block of zeros", table.lines[0])


def _read(table: Table, banner: re.Match[str] | None, reading: Reading) -> Code:
    format = reading.format or ("mtx" if banner else _detect(table, reading))
    _refuse_misfits(format, reading)
    if format == "pairs" and reading.orientation is None and (named_order(table) or [])[:2] == [1, 0]:
        reading = replace(reading, orientation="columns")
    try:
        if format == "mtx":
            return read_matrix_market(table, banner[1] if banner else "", reading)
        return _READERS[format](table, reading)
    except InputError as error:
        if reading.format or banner or "--" in str(error).removeprefix(reading.source):
            raise
        raise InputError(f"{error} (read as --matrix-format {format}{_other_readings(table, format)})") from None


def _refuse_misfits(format: str, reading: Reading) -> None:
    """Flags and sums that have no meaning in the format."""
    for flag, value, formats, meant in (
        ("--circulant", reading.circulant, ("qc", "blocks", "dvb"), "tables of shifts"),
        ("--scale-from", reading.scale_from, ("qc", "blocks"), "tables of shifts"),
        ("--length", reading.length, ("dvb",), "address tables"),
    ):
        if value is not None and format not in formats:
            raise reading.error(f"{flag} {value} applies only to {meant}, not to {format}")
    if format == "dense":
        reading.note_unused("--index-base", reading.index_base, NO_INDICES)
    if reading.sums and format != "qc":
        line = min(reading.sums)[0]
        raise reading.error(f"has a sum, which only a table of shifts (--matrix-format qc) may, not {format}", line)


def _other_readings(table: Table, format: str) -> str:
    """The flags for whatever else a file may be that does not hold up as the format that it looks like."""
    hints = []
    if format in ("dense", "lists"):
        hints.append("for a table of shifts, give --circulant SIZE")
    if format == "alist" and (count := _lines_above_shifts(table)):
        hints.append(f"for a table of shifts, give --skip-lines {count} and --circulant SIZE")
    if format != "lists" and _may_be_lists(table):
        hints.append("if each line lists indices, give --matrix-format lists")
    elif format == "qc" and table.values.min() >= 0 and len(set(table.widths.tolist())) > 1:
        hints.append(ADDRESS_HINT)
    return "".join(f"; {hint}" for hint in hints)


def _lines_above_shifts(table: Table) -> int:
    """How many lines stand above a rectangle whose shape the first line gives, or 0 if the file ends in none."""
    count = len(table) - (sum(table.row(0)) - int(table.widths[-1]))
    is_table = table.widths[-1] in table.row(0) and 0 < count < len(table) and table.part(count).is_rectangle()
    return count if is_table and table.widths[:count].max() < table.widths[-1] else 0


def _may_be_lists(table: Table) -> bool:
    return bool(table.values.min(initial=0) >= 0 and is_complete(table))


def _detect(table: Table, reading: Reading) -> str:
    header, second, body = table.row(0), table.row(1), table.part(1)
    if reading.length is not None:
        return "dvb"
    if (reading.sums and reading.circulant is None) or (reading.skip_lines is None and sizes_with_weights(table)):
        return "qc"
    if _looks_like_alist(table, reading):
        return "alist"
    if reading.circulant is not None:
        return _kind_of_shifts(table, reading)
    if reading.skip_lines is None and len(header) == 3 and has_header(table):
        return _header_or_list(table, reading)
    if looks_dense(table, reading):
        return "dense"
    if reading.skip_lines is None and true_sizes(table, reading):
        return "qc" if table.values.min() < 0 else "lists"  # which ask for --circulant unless they are complete
    if table.widths.max() == 2:
        header_hint = "; if its first line holds column numbers, give --skip-lines 1 too"
        raise reading.error(
            "has at most two numbers a line; give --matrix-format pairs if each line is a row and a column, "
            "or lists or alist; it may also be truncated" + header_hint * begins_like_a_header(table, reading),
            table.lines[-1],
        )
    if len(header) == 3 and len(body) and (body.widths == len(second)).all() and len(second) in (2, 3):
        values = body.rectangle(reading)[:, -1]
        if len(second) == 2 or (values.min() >= 0 and values.max() == 1):
            return "pairs" if len(second) == 3 and header[2] <= 1 else "mtx"
    return "lists"


def _header_or_list(table: Table, reading: Reading) -> str:
    """The format of a file whose first line could be `columns rows size`."""
    either = "may be shifts under a header, or lists; give --matrix-format qc or --matrix-format lists"
    if _could_be_triples(table):
        raise reading.error(either)
    if table.values.min() >= 0 and has_list_sizes(table, reading):
        return "lists"
    if _may_be_lists(table):
        if table.part(1).values.max() > table.row(0)[2]:  # as shifts, some would have to be reduced
            raise reading.error(either)
        if not ((np.diff(table.values) < 0) & (np.diff(table.owners) == 0)).any():
            reading.note(f"line {table.lines[0]} is taken as a header; if it lists indices, give --matrix-format lists")
    return "qc"


def _looks_like_alist(table: Table, reading: Reading) -> bool:
    header, second = table.row(0), table.row(1)
    if len(header) != 2 or table.widths.max() <= 2:
        return False
    if len(second) != 2:
        return [len(second), len(table.row(2))] == header and not table.part(1).is_rectangle()
    # Lists below their sizes may begin with one of two indices. In an alist, these are the largest weights.
    is_borne_out = table.widths[2:].max() in second or table.widths[2] == header[0]
    return bool(is_borne_out or not has_list_sizes(table, reading))


def _kind_of_shifts(table: Table, reading: Reading) -> str:
    if (table.widths[0] == 3 and named_order(table)) or names_row_and_column(table):
        return "blocks"
    if (looks_like_blocks(table) or looks_like_blocks(table.part(1))) and not has_header(table):
        raise reading.error(
            "each line may be a block's row, column and shift; give --matrix-format blocks if so, "
            "or --matrix-format qc for a table of shifts"
        )
    if (looks_like_nr_sets(table) or looks_like_nr_sets(table.part(1))) and not has_header(table):
        raise reading.error(
            "each line may be a block's row, column and its shifts in the eight sets of 5G; give --matrix-format "
            "blocks if so, or --matrix-format qc for a table of shifts"
        )
    return "qc"


def _could_be_triples(table: Table) -> bool:
    if (table.widths != 3).any() or table.values.min() < 0:
        return False
    repeats = (np.diff(np.sort(table.values.reshape(-1, 3))) == 0).any()
    return bool(not repeats and len(np.unique(table.values)) >= table.values.max())
