"""Frame error rate on the binary symmetric channel."""

from collections.abc import Callable, Iterable

import numpy as np

from ..codes._load import CodeLike, load_code
from ..core._errors import InputError, check_alpha, check_choice, check_integer
from ..core._files import StrPath
from ..decoding._decoder import (
    check_decoder,
)
from ..decoding._load import DecoderLike, load_decoder
from ..executors._digest import digest
from ..executors._open import open_run
from ._direct import direct_fer
from ._point import FerPoint
from ._stratified import stratified_fer

METHODS = ("direct", "stratified")
DEFAULT_ERRORS, DEFAULT_FRAMES = 100, 10**8
FRAMES_FOR_ERRORS = 10**11  # where only a number of errors is given


def fer(
    code: CodeLike,
    decoders: DecoderLike | list[DecoderLike] | tuple[DecoderLike, ...],
    alpha: float | Iterable[float],
    *,
    frames: int | None = None,
    errors: int | None = None,
    method: str = "direct",
    seed: int = 0,
    workers: int | None = None,
    ray: str | None = None,
    out: StrPath | None = None,
    progress: Callable[[str], None] | None = None,
) -> list[FerPoint]:
    """A point for each decoder and α, decoder by decoder.

    A point ends after `frames` frames or `errors` failures, whichever comes first; with neither, after 10⁸ or 100. For
    the stratified method, `errors` asks for the precision that so many failures would give the direct one. With a
    folder `out`, the same call resumes where it was stopped.

    >>> fer("tanner155", "tbfa1", 0.02, frames=5000)[0].frames
    5000
    """
    code = load_code(code)
    loaded = [load_decoder(each, code) for each in (decoders if isinstance(decoders, list | tuple) else [decoders])]
    given = list(alpha) if isinstance(alpha, Iterable) and not isinstance(alpha, str) else [alpha]
    alphas = [check_alpha("alpha", each) for each in given]
    if not loaded or not alphas:
        raise InputError("at least one decoder and one alpha are needed")
    for decoder in loaded:
        check_decoder(decoder, code, all_zero=True)
    check_choice("method", method, METHODS)
    seed = check_integer("seed", seed, 0)
    if frames is None:
        frames, errors = (DEFAULT_FRAMES, DEFAULT_ERRORS) if errors is None else (FRAMES_FOR_ERRORS, errors)
    frames = check_integer("frames", frames, 1, int(np.iinfo(np.int64).max))
    errors = None if errors is None else check_integer("errors", errors, 1)
    say = progress or (lambda line: None)

    identity = {"code": digest(code), "decoders": digest(loaded), "alpha": alphas, "method": method, "seed": seed}
    with open_run(workers, ray, out, "fer", identity) as executor:
        if method == "direct":
            return [direct_fer(executor, code, d, a, frames, errors, seed, say) for d in loaded for a in alphas]
        return [p for d in loaded for p in stratified_fer(executor, code, d, alphas, frames, errors, seed, say)]
