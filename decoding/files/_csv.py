"""A cascade as one CSV table, made to be edited in a spreadsheet (see docs/decoder-files.md)."""

from .._cascade import Cascade
from . import _keyed_csv, _table_csv
from ._cells import csv_text, find_header, protect, read_rows
from ._json import TABLE_FORMAT, file_format
from ._table_csv import COUNTS

__all__ = ["COUNTS", "from_csv", "protect", "to_csv"]


def to_csv(cascade: Cascade) -> str:
    rows_of = _table_csv.rows_of if file_format(cascade.stages) == TABLE_FORMAT else _keyed_csv.rows_of
    return csv_text(rows_of(cascade))


def from_csv(text: str, default_name: str) -> Cascade | None:
    """The cascade, or None if the text has no header of ours."""
    header = find_header(text, [_table_csv.COLUMNS, _keyed_csv.COLUMNS])
    if header is None:
        return None
    cascade_of = _table_csv.cascade_of if header.columns.format == TABLE_FORMAT else _keyed_csv.cascade_of
    return cascade_of(read_rows(text, header), default_name)
