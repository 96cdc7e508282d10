"""Frame and bit error rates."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..codes._load import CodeLike, load_code
from ..codes._puncturing import refuse_punctured
from ..core._errors import InputError, check_choice, check_integer
from ..core._files import StrPath
from ..decoding._decoder import check_decoder
from ..decoding._load import DecoderLike, load_decoder
from ..executors._digest import digest
from ..executors._open import open_run
from ._channel_choice import Numbers, Tables, channels_of
from ._channels import BinarySymmetric, Channel, CircuitNoise, Gaussian, Measured
from ._direct import direct_fer
from ._point import FerPoint
from ._stratified import stratified_fer
from .floor._rare import Limit, rare_fer

METHODS = ("direct", "stratified", "rare")
DEFAULT_ERRORS, DEFAULT_FRAMES = 100, 10**8
DEFAULT_RARE_FRAMES = 3 * 10**6
FRAMES_FOR_ERRORS = 10**11  # where only a number of errors is given


def fer(
    code: CodeLike,
    decoders: DecoderLike | list[DecoderLike] | tuple[DecoderLike, ...],
    alpha: Numbers | None = None,
    *,
    ebn0: Numbers | None = None,
    esn0: Numbers | None = None,
    rber: Numbers | None = None,
    channel: Tables | None = None,
    noise_scale: Numbers | None = None,
    bounds: Iterable[float] | None = None,
    frames: int | None = None,
    errors: int | None = None,
    method: str = "direct",
    seed: int = 0,
    workers: int | None = None,
    ray: str | None = None,
    out: StrPath | None = None,
    progress: Callable[[str], None] | None = None,
) -> list[FerPoint]:
    """A point for each decoder and noise level, decoder by decoder.

    One argument gives the levels: `alpha` for the binary symmetric channel; `ebn0` or `esn0` in dB, or the raw bit
    error rate `rber`, for the Gaussian one; or `channel`, for measured ones, each a file or rows of (right, wrong)
    bits. On the Gaussian channel, min-sum and BP read exact samples, or their levels if there are `bounds`. A circuit
    brings its own noise, whose odds `noise_scale` multiplies.

    A point ends after `frames` frames or `errors` failures, whichever comes first; with neither, after 10⁸ or 100. For
    the methods "stratified" and "rare", `errors` asks for the precision that so many failures would give the direct
    one. The rare method's default is 3·10⁶ frames. With a folder `out`, the same call resumes where it was stopped.

    >>> fer("tanner155", "tbfa1", 0.02, frames=5000)[0].frames
    5000
    >>> round(fer("tanner155", "tbfa1", ebn0=7, frames=100)[0].alpha, 4)
    0.021
    """
    code = load_code(code)
    loaded = [load_decoder(each, code) for each in (decoders if isinstance(decoders, list | tuple) else [decoders])]
    channels = channels_of(
        code, alpha=alpha, ebn0=ebn0, esn0=esn0, rber=rber, channel=channel, noise_scale=noise_scale, bounds=bounds
    )
    if not loaded or not channels:
        raise InputError("at least one decoder and one alpha, ebn0, rber or channel are needed")
    for decoder in loaded:
        check_decoder(decoder, code, all_zero=True)
        for each in channels:
            each.check_input(decoder)
    if check_choice("method", method, METHODS) == "stratified" and not isinstance(channels[0], BinarySymmetric):
        raise InputError(
            "method: stratified draws frames by their number of errors, which needs the binary symmetric channel "
            "(--alpha); soft reads and circuits take the direct or the rare method"
        )
    if method == "stratified":
        refuse_punctured(code, "method: stratified draws frames by their number of errors", "use direct or rare")
    seed = check_integer("seed", seed, 0)
    if frames is None:
        default_frames = DEFAULT_RARE_FRAMES if method == "rare" else DEFAULT_FRAMES
        frames, errors = (default_frames, DEFAULT_ERRORS) if errors is None else (FRAMES_FOR_ERRORS, errors)
    frames = check_integer("frames", frames, 1, int(np.iinfo(np.int64).max))
    errors = None if errors is None else check_integer("errors", errors, 1)
    say = progress or (lambda line: None)

    identity = {"code": digest(code), "decoders": digest(loaded), **_identity(channels), "method": method, "seed": seed}
    with open_run(workers, ray, out, "fer", identity, progress=progress) as executor:
        if method == "direct":
            return [direct_fer(executor, code, d, c, frames, errors, seed, say) for d in loaded for c in channels]
        if method == "rare":
            return [p for d in loaded for p in rare_fer(executor, code, d, channels, Limit(frames), errors, seed, say)]
        alphas = [each.alpha for each in channels]
        return [p for d in loaded for p in stratified_fer(executor, code, d, alphas, frames, errors, seed, say)]


def _identity(channels: Sequence[Channel]) -> dict[str, Any]:
    """The points as the user gave them, and a measured channel by its content."""
    first = channels[0]
    if isinstance(first, Measured):
        return {"channel": [each.table for each in channels if isinstance(each, Measured)]}
    if isinstance(first, CircuitNoise):
        return {"noise_scale": [each.scale for each in channels if isinstance(each, CircuitNoise)]}
    if not isinstance(first, Gaussian):
        return {"alpha": [each.alpha for each in channels]}
    if first.ebn0 is None:
        return {"rber": [each.alpha for each in channels], "bounds": first.bounds}
    return {"ebn0": [each.ebn0 for each in channels], "bounds": first.bounds}
