"""A self-contained HTML page, with its figures and their data as files beside it. All text is escaped here."""

import csv
import os
import re
from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from io import StringIO
from pathlib import Path
from typing import Any

from .. import __version__
from ..core._errors import InputError
from ..core._files import StrPath, write_file
from ..decoding.files._csv import protect
from ._figure import Drawing, render

PAGE, FORMAT = "report.html", 1
_CSS = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 58rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.7rem; margin-bottom: .3rem }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc }
figure { margin: 1rem 0 }
img { display: block; width: 100%; max-width: 44rem; margin: 0 auto .5rem }
img.wide { max-width: 100% }
figcaption, footer, summary { font-size: .9rem; color: #555 }
footer { margin-top: 3rem }
summary { cursor: pointer }
pre { background: #f4f4f4; padding: .7rem; white-space: pre-wrap; font-size: .85rem }
.table { overflow-x: auto; margin: 1rem 0 }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .25rem .6rem; border-bottom: 1px solid #e2e2e2 }
td:first-child, td:last-child { min-width: 6.5em }
th { border-bottom: 1px solid #555 }
"""


class Page:
    """Parts are added from top to bottom, and `save` ends the page."""

    def __init__(self, folder: StrPath, title: str) -> None:
        self._folder, self._title = Path(folder), escape(title)
        self._parts = [f"<h1>{self._title}</h1>"]
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"out: {folder} cannot be used as a folder: {cause}") from None
        if not os.access(self._folder, os.W_OK):
            raise InputError(f"out: {folder} cannot be written")

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def code(self, text: str) -> None:
        self._parts.append(f"<pre>{escape(text)}</pre>")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]], folded_as: str | None = None) -> None:
        def line(tag: str, cells: Sequence[object]) -> str:
            texts = (f"{cell:,}" if isinstance(cell, int) else escape(str(cell)) for cell in cells)
            return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>\n"

        html = f'<div class="table"><table>\n{line("th", header)}{"".join(line("td", r) for r in rows)}</table></div>'
        self._parts.append(f"<details><summary>{escape(folded_as)}</summary>{html}</details>" if folded_as else html)

    def figure(self, name: str, caption: str, sheets: Sequence[Drawing], data: str, wide: bool = False) -> None:
        """Write NAME.pdf, NAME.png and the `data` as NAME.csv. Sheets after the first are NAME-2, NAME-3 and so on."""
        images, files = [], []
        for number, draw in enumerate(sheets, 1):
            stem = f"{name}-{number}" if number > 1 else name
            png, pdf = render(draw, "png", "pdf")
            files += [self.attach(f"{stem}.pdf", pdf), self.attach(f"{stem}.png", png)]
            source = "data:image/png;base64," + b64encode(png).decode()
            images.append(f'<img class="{"wide" * wide}" alt="Figure: {stem}" src="{source}">')
        links = ", ".join(f'<a href="{file}">{file}</a>' for file in [*files, self.attach(f"{name}.csv", data)])
        self._parts.append(f"<figure>{''.join(images)}<figcaption>{escape(caption)} {links}</figcaption></figure>")

    def attach(self, name: str, content: str | bytes) -> str:
        write_file(self._folder / name, content)
        return name

    def save(self) -> Path:
        head = (
            '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{self._title}</title><style>{_CSS}</style>"
        )
        body = "\n".join([*self._parts, f"<footer>Made by tbfsearch {__version__}.</footer>"])
        html = f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'
        return self._folder / self.attach(PAGE, html)


def to_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    """A column for the format and for each key that holds no list. No spreadsheet computes a name."""
    rows = [_flattened(row) for row in rows]
    keys = list(dict.fromkeys(key for row in rows for key, value in row.items() if not isinstance(value, list)))
    writer = csv.writer(text := StringIO(), lineterminator="\n")
    writer.writerow(["format", *keys])
    for row in rows:
        writer.writerow([FORMAT, *(_as_text(row[key]) if key in ("decoder", "run") else row.get(key) for key in keys)])
    return text.getvalue()


def _flattened(row: Mapping[str, Any]) -> dict[str, Any]:
    """A key that holds a dict becomes KEY_INNER for each of its keys."""
    flat = {key: value for key, value in row.items() if not isinstance(value, dict)}
    for key in [key for key in row if key not in flat]:
        flat |= {f"{key}_{inner}": value for inner, value in row[key].items()}
    return flat


def _as_text(name: str) -> str:
    """A plain name as it is, and any other as in a decoder's CSV file."""
    return name if re.fullmatch(r"[^\W\d_]([\w .()/-]|, ?(?=\w))*", name) else protect(name)
