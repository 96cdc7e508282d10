"""Breed the first stage, which meets all the noise.

Each round draws fresh noise, keeps what the reigning rule fails on or is slow on, and breeds on that. The finalists
then meet patterns that the round has not seen. A rule that must correct all light patterns alone is checked against
every orbit, and its counterexamples stay in all later pools.
"""

import math

import numpy as np

from ...core._arrays import Array
from ...decoding._cascade import Cascade
from ...decoding._decoder import ZERO
from ...decoding._patterns import Patterns
from ...evaluators._exhaustive import orbits_of
from ...evaluators._noise import draw_channel
from ...evaluators._strata import Rates, top_up
from .._breed import breed, settle
from .._context import Context
from .._effort import Effort, effort, focus, probabilities
from .._pool import Pool, draw
from .._race import Race
from ..spaces._seeds import baseline_genomes, threshold_genomes
from ._harvest import Crop, Sieve, enumerate_weight, failing_orbits, light_weights, sample_weights

_MISCORRECTION = 30.0  # in front of other stages, which would have mended nearly any other failure
_COUNTEREXAMPLES = 2000
_TOO_FEW_FAILURES = 20
_ITERATION_SAMPLE = 1024
_LIGHT_PATTERNS = 24


def first_stage_round(context: Context) -> None:
    job, state = context.job, context.state
    context.doing = "first stage"
    work = effort(context, min(0.3 * 1.5 ** min(state.round, 20), 40))
    (pool, check), _, fer = training_pools(context, work)
    fresh = threshold_genomes(job.space, context.rng("seeds"), work.evaluations // (3 if state.round < 2 else 20))
    parents = np.concatenate([state.genomes, baseline_genomes(job.space), state.elders[: job.population], fresh])
    race = Race(context.code, job.space, pool, job.first_limit)
    proposer = context.proposer(race, parents, focus(context, state.genomes[0], job.first_limit, pool.patterns))
    size = work.evaluations if job.stages == 1 else min(work.evaluations, job.evaluations / 3 - state.evaluations)
    elite = breed(context, proposer, race, math.ceil(size), max(1, work.batch // 2)).genomes()
    context.remember(elite[:8])
    finalists = np.concatenate([state.genomes, state.best_genomes, elite[:8]])
    winner, losses = settle(context, Race(context.code, job.space, check, job.first_limit), finalists)
    state.genomes = winner[None]
    figures: dict[str, float] = {}
    if job.guarantee and job.stages == 1:
        figures["missing"] = _verify(context)
        state.reached = not job.alphas and not figures["missing"]
    if job.alphas and state.heat == 1:
        figures["fer"] = fer * (losses.min() / losses[0] if losses[0] else 1.0)
    state.offer(figures.get("missing", math.inf))
    context.end_round("first stage", figures)


def training_pools(context: Context, work: Effort) -> tuple[list[Pool], float, float]:
    """Two pools from different noise, to breed on and to check on; their scale; and the reigning rule's FER.

    A loss times the scale is the FER, for one α. The scale makes the reigning rule's loss about 1.
    """
    job, state, code = context.job, context.state, context.code
    champion = context.cascade()
    light = min(light_weights(code, champion), code.n if job.alphas else job.guarantee)
    orbits = np.array([0, *(orbits_of(code, champion).count(w) for w in range(1, light + 1))])
    fractions = np.minimum(1, 2e5 / np.maximum(orbits, 1))
    # With no stage behind it, a rule must not lose sight of the lightest patterns, however easy they are now.
    floors = np.minimum(1, _LIGHT_PATTERNS / np.maximum(orbits, 1)) * (job.stages == 1)
    every = [enumerate_weight(context, champion, w, Sieve(fractions[w], True, floors[w])) for w in range(1, light + 1)]
    chances = probabilities(context)
    drawn, rates, crop = _sample(context, champion, chances, orbits, Crop.join(every), work.harvest)
    failed = crop.status != ZERO
    if failed.sum() < _TOO_FEW_FAILURES and job.alphas and max(job.alphas) * state.heat < 0.5:
        state.heat *= 1.25
    scales = rates.upper_bounds(chances)
    worth = (chances / scales[:, None]).mean(0)
    weights, rng = crop.patterns.weights, context.rng("pools")
    value = worth[weights] / drawn[weights] / crop.chance
    priority = value * crop.chance / np.where(weights <= light, fractions[np.minimum(weights, light)], 1)
    half = rng.random(len(value)) < 0.5
    pools = []
    for rows, size in ((half, 2 * work.pool), (~half, 24 * work.pool)):
        patterns, costs, priorities = zip(*_extras(context, scales[0], size), strict=True)
        both = np.concatenate([rows * priority, *priorities])
        kept, ranks = draw(both, size, rng)
        # The crop is large, so only its kept patterns are joined to the extras.
        own = np.sort(kept[kept < len(value)])
        places = np.where(kept < len(value), own.searchsorted(kept), kept - len(value) + len(own))
        prices = 2 * value[own, None] * [1, 1 if job.stages == 1 else _MISCORRECTION, 0]
        joined = Patterns.join([crop.patterns.take(own), *patterns])
        pools.append(Pool(joined.take(places), np.concatenate([prices, *costs])[places], both[kept], ranks))
    return pools, float(scales[0]), float(chances[0] @ rates.rate)


def _sample(
    context: Context, champion: Cascade, chances: Array, orbits: Array, crop: Crop, budget: float
) -> tuple[Array, Rates, Crop]:
    """Sample the weights that were not enumerated, in steps that each learn from those before."""
    n = context.code.n
    exact = np.arange(n + 1) < len(orbits)
    drawn = np.zeros(n + 1)
    drawn[: len(orbits)] = np.maximum(orbits, 1)
    step, began = 0, crop.iterations
    while True:
        failed = crop.status != ZERO
        failures = np.bincount(crop.patterns.weights[failed], 1 / crop.chance[failed], n + 1)
        rates = Rates.of(drawn, np.minimum(failures, drawn), exact)
        shares, sampled, spent = rates.shares(chances, np.ones(n + 1)), drawn[~exact].sum(), crop.iterations - began
        if not shares.any() or spent >= 0.9 * budget or sampled >= budget or len(crop.patterns) > 300_000:
            return drawn, rates, crop
        frames = min(3 * sampled, (budget - spent) * sampled / max(spent, 1)) if sampled else 0
        counts = top_up(shares, drawn, int(max(frames, 1024)))
        crop = Crop.join([crop, sample_weights(context, champion, counts, context.key("noise", step), slow=True)])
        drawn, step = drawn + counts, step + 1


def _extras(context: Context, scale: float, size: int) -> list[tuple[Patterns, Array, Array]]:
    """(patterns, costs, priorities) of the counterexamples, and of plain noise that pays for its iterations."""
    job, known = context.job, context.state.counterexamples
    price = max(0.02, 0.5 / max(len(known), 1)) if job.alphas else 1 / max(len(known), 1)
    costs = np.tile([price, price, 0], (len(known), 1))
    extras = [(known, costs, np.full(len(known), min(price, 2 / max(len(known), 1))))]
    if job.iteration_cost and job.alphas:
        noise = draw_channel(context.code.n, job.alphas[0], _ITERATION_SAMPLE, context.key("iterations", size))
        costs = np.tile([0, 0, job.iteration_cost / scale / len(noise)], (len(noise), 1))
        extras.append((noise, costs, np.full(len(noise), 1 / len(noise))))
    return extras


def _verify(context: Context) -> int:
    """Count the orbits up to the guarantee that the rule fails on, and keep some as counterexamples."""
    job, state = context.job, context.state
    context.doing = "checking the first stage"
    champion = context.cascade()
    missing, found = 0.0, []
    for weight in range(1, job.guarantee + 1):
        crop, _ = failing_orbits(context, champion, weight, room=2e6, tries=100_000)
        missing += (1 / crop.chance).sum()
        found.append(crop.patterns.take(context.rng("examples").permutation(len(crop.patterns))[:200]))
    known = Patterns.join([*found, state.counterexamples])
    state.counterexamples = known.between(0, _COUNTEREXAMPLES)
    return round(missing)
