"""A thorough hunt: several passes, each a task that starts from what the one before found."""

from collections.abc import Callable

import numpy as np

from ...codes._automorphisms import automorphisms
from ...codes._code import Code
from ...core._arrays import Array
from ...decoding._decoder import Decoder, input_bounds
from ...decoding._reads import MAX_LEVELS
from ...executors._executor import Executor, Result
from .._channels import Channel
from .._noise import stream, uniforms
from .._orbits import Orbits
from ._hunt import DEPTH, hunt
from ._light import NO_ERROR, LightPatterns
from ._scores import Scorer

PASSES = 3
_IMAGES, _ENUMERATED = 4, 8  # patterns for each place in the beam
_PART = 1 << 18


def hunt_thoroughly(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    channel: Channel,
    seed: int,
    progress: Callable[[str], None],
    *,
    beam: int,
    depth: int = DEPTH,
) -> tuple[LightPatterns, Array]:
    """What `hunt` gives, and the `Scorer.work` that it took. Only the last pass goes beyond the lightest failure."""
    found, work = None, np.zeros(4, np.int64)
    for number in range(1, PASSES + 1):
        lightest = None if found is None else found.lightest_failure
        so_far = "" if lightest is None else f", fails on {lightest} errors"
        progress(f"{decoder.name}: hunting light failures, pass {number} of {PASSES}{so_far}")
        task = found, int(number == PASSES), stream("hunt", seed, number)
        (result,) = executor.map(_hunt_again, (code, decoder, channel, beam, depth), [task])
        found, work = LightPatterns.of_result(result), work + result["work"]
    assert found is not None
    return found, work


def _hunt_again(
    code: Code, decoder: Decoder, channel: Channel, beam: int, depth: int, task: tuple[LightPatterns | None, int, int]
) -> Result:
    start, beyond, key = task
    noise, scorer = channel.on(code, input_bounds(decoder)), Scorer(code, decoder)
    if start is None:
        start = _all_of_a_weight(code, _ENUMERATED * beam, depth)
    else:
        start = LightPatterns.join([start, _images(code, start.failing, _IMAGES * beam, stream(key, "images"))])
    found = hunt(code, decoder, noise, key, beam=beam, depth=depth, beyond=beyond, start=start, scorer=scorer)
    return {**found.result(), "work": scorer.work}


def _all_of_a_weight(code: Code, most: int, depth: int) -> LightPatterns:
    """One pattern of each orbit, of the greatest weight that has few enough. Growth misses errors that lie apart."""
    orbits = Orbits(automorphisms(code))
    weight = 1
    while weight < min(depth, code.n // 2) and orbits.count(weight + 1) <= most:
        weight += 1
    positions = np.concatenate([orbits.representatives(part, weight)[0] for part in orbits.parts(weight, _PART)])
    return LightPatterns(positions * MAX_LEVELS, np.zeros(len(positions), np.int32), 1)


def _images(code: Code, patterns: LightPatterns, count: int, key: int) -> LightPatterns:
    """Of random patterns under random automorphisms of the code. A decoder is apt to treat them alike."""
    if not len(patterns):
        return patterns
    group = automorphisms(code)
    chosen = patterns.take((len(patterns) * uniforms(count, stream(key, "patterns"))).astype(np.int64))
    elements = (len(group) * uniforms(count, stream(key, "elements"))).astype(np.int64)
    present = chosen.rows != NO_ERROR
    positions, levels = np.divmod(chosen.rows * present, MAX_LEVELS)
    rows = np.where(present, group[elements[:, None], positions] * MAX_LEVELS + levels, NO_ERROR)
    return LightPatterns(np.sort(rows, axis=1), chosen.scores, patterns.circulant)
