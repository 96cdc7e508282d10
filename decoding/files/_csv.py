"""A cascade as one CSV table, made to be edited in a spreadsheet (see docs/export.md)."""

from ...core._errors import NOTES
from .._cascade import Cascade, bounds_of
from . import _keyed_csv, _table_csv
from ._cells import csv_text, find_header, protect, read_rows
from ._json import file_format
from ._table_csv import COUNTS

__all__ = ["COUNTS", "from_csv", "protect", "to_csv"]

_LAYOUTS = (_table_csv, _keyed_csv)  # format 1 has columns of its own


def to_csv(cascade: Cascade) -> str:
    version = file_format(cascade.stages, bounds_of(cascade))
    layout = next(layout for layout in _LAYOUTS if version in layout.COLUMNS.formats)
    return csv_text(layout.rows_of(cascade))


def from_csv(text: str, default_name: str) -> Cascade | None:
    """The cascade, or None if the text has no header of ours."""
    header = find_header(text, [layout.COLUMNS for layout in _LAYOUTS])
    if header is None:
        return None
    if any(line.strip(" \t\r,;|") for line in text.split("\n")[: header.above]):
        NOTES.warning("%s: skipped what stands above the header on line %d", default_name, header.above + 1)
    layout = next(layout for layout in _LAYOUTS if header.columns == layout.COLUMNS)
    cascade: Cascade = layout.cascade_of(read_rows(text, header), default_name)
    return cascade
