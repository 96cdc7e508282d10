"""A code's parameters, and its lightest codeword."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core._errors import InputError, check_integer
from ._circulant import summed_circulant_size
from ._code import Code, graph_of
from ._load import CodeLike, load_code
from ._puncturing import punctured_of, sent_length
from ._quantum import QuantumCode
from .circuits._model import ErrorModel

MAX_DISTANCE = 1000


def code_info(
    code: CodeLike, *, distance: int | None = None, progress: Callable[[str], None] | None = None
) -> dict[str, Any]:
    """What `tbf code info --json` prints: n, m, k, girth, column_weights and row_weights.

    With `distance`, every codeword up to that weight is looked for. `distance` and `codeword` (the positions of its
    ones) then describe a lightest one, or are None if there is none so light; `distance_at_least` is proved either way.

    A punctured code adds those ranges of columns as `punctured`, and the number of bits that are `sent`.
    A quantum code adds `logical_qubits`. Its `k` is still n − rank H, and its `codeword` is a logical error.
    A circuit adds `detectors` (m of them are used), `observables`, `rounds` (None if unknown) and `mean_faults` a shot.

    >>> code_info("tanner155", distance=8)["distance_at_least"]
    10
    """
    from ._girth import girth
    from ._rank import rank

    limit = None if distance is None else check_integer("--distance", distance, 1, MAX_DISTANCE)
    code, report = load_code(code), progress or (lambda line: None)
    try:
        k = code.n - rank(graph_of(code), report)
    except InputError as error:
        report(f"{code.name}: {error}, so it is not computed; it is at least {max(code.n - code.m, 0):,}\n")
        k = None
    info: dict[str, Any] = {"n": code.n, "m": code.m, "k": k, "girth": girth(graph_of(code), report)}
    weights = {"column_weights": code.column_weights, "row_weights": code.row_weights}
    if isinstance(code, QuantumCode):
        info["logical_qubits"] = k = code.logical_qubits
    if punctured := punctured_of(code):
        info |= {"punctured": [list(each) for each in punctured], "sent": sent_length(code)}
    if isinstance(code, ErrorModel):
        info |= {"detectors": code.detector_count, "observables": code.observable_count, "rounds": code.rounds}
        info["mean_faults"] = float(code.priors.sum())
    return info | weights | ({} if limit is None else _distance(code, limit, k != 0, report))


def _distance(code: Code, limit: int, has_codewords: bool, report: Callable[[str], None]) -> dict[str, Any]:
    from ._distance import find_codeword, weights_to_try

    size = 1 if isinstance(code, ErrorModel) else summed_circulant_size(code)
    if isinstance(code, QuantumCode) and summed_circulant_size(code.stabilisers) != size:
        size = 1
    roots, weights = np.arange(0, code.n, size), weights_to_try(code, limit)

    def tick(done: int) -> None:
        report(f"distance: at least {weight}; searched {done:,} of {len(roots):,} starting nodes at that weight")

    for weight in weights if has_codewords else ():
        if codeword := find_codeword(code, weight, roots, size, tick):
            return {"distance": weight, "distance_at_least": weight, "codeword": codeword}
    return {"distance": None, "distance_at_least": limit - limit % weights.step + weights.step, "codeword": None}
