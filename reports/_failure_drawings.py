"""Drawings of the subgraphs that failing patterns induce."""

from io import BytesIO
from itertools import islice, product
from typing import TYPE_CHECKING

import numpy as np

from ..codes._code import Code, sparse_matrix
from ..core._files import StrPath, write_file
from ..evaluators.floor._failures import Failures
from ._trap_drawings import PAGE, Panel, draw_sheet, drawing_format

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEY = "● error, with its column and any level    ■ unsatisfied check    □ satisfied check"


def draw_failures(code: Code, found: Failures, path: StrPath) -> None:
    from matplotlib.figure import Figure

    kind, content = drawing_format(path), BytesIO()
    failure_sheet(code, found, PAGE, figure := Figure())
    figure.savefig(content, format=kind, dpi=130, metadata={"CreationDate" if kind == "pdf" else "Date": None})
    write_file(path, content.getvalue())


def failure_sheet(code: Code, found: Failures, most: int, figure: "Figure") -> None:
    """The first example of each group, then the second of each, and so on, up to `most`."""
    matrix = sparse_matrix(code, np.uint8)
    pairs = ((group, index) for index, group in product(range(most), found.groups) if index < len(group.examples))
    panels = []
    for group, index in sorted(islice(pairs, most), key=lambda pair: (pair[0].errors, pair[0].unsatisfied)):
        columns = group.examples[index]
        subgraph = matrix[:, columns].toarray()
        levels = [f":{level}" for level in group.levels[index]] if group.levels else [""] * group.errors
        names = [f"{column}{level}" for column, level in zip(columns, levels, strict=True)]
        caption = f"({group.errors}, {group.unsatisfied}): one of {group.patterns:,}"
        panels.append(Panel(caption, subgraph[subgraph.any(axis=1)], group.errors, names))
    outcome = "failures found, by errors and unsatisfied checks" if found.groups else "no failure was found"
    draw_sheet(f"{found.decoder} on {code.name}: {outcome}", _KEY, panels, figure)
