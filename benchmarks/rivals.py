"""Check the comparison decoders against the `ldpc` package, a float64 model and published error rates, and time them.

Run `python benchmarks/rivals.py`. It uses one core; speeds are frames a second of CPU time, decoding only.
"""

import argparse
import json
import math
import time

import numpy as np
from ldpc import BpDecoder
from scipy.stats import binomtest, fisher_exact, hypergeom

from tbfsearch import load_code, load_decoder
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.decoding.rivals._names import RIVALS

LIMIT = 100
ALPHAS = (0.0025, 0.01)
AFF3CT = [  # Gallager A in AFF3CT 3.0.2, 100 iterations: code, α, frame errors, frames
    ("qc768", 0.0025, 172, 81_713),
    ("qc768", 0.005, 1_298, 22_243),
    ("tanner155", 0.01, 44, 451_935),
    ("tanner155", 0.02, 570, 285_752),
]
PUBLISHED_GDBF = ("tanner155", 0.02, 4.5e-3)


def noise(code, alpha, frames, seed):
    rng = np.random.default_rng(seed)
    bits = frames * code.n
    errors = np.sort(rng.choice(bits, rng.binomial(bits, alpha), replace=False, shuffle=False))
    return Patterns.of_weights(np.bincount(errors // code.n, minlength=frames), errors % code.n)


def batches(code, alpha, frames, seed, size=20_000):
    for first in range(0, frames, size):
        yield noise(code, alpha, min(size, frames - first), [seed, first])


def count(flags):
    return int(np.count_nonzero(flags))


def others(operation, values, neutral):
    """For each entry of the last axis, the operation over all the other entries."""
    pad = np.full((*values.shape[:-1], 1), neutral)
    before = operation.accumulate(np.concatenate([pad, values[..., :-1]], -1), -1)
    after = operation.accumulate(np.concatenate([pad, values[..., :0:-1]], -1), -1)
    return operation(before, after[..., ::-1])


def sum_product_sizes(sizes):
    """φ(Σ φ) with φ(x) = −log tanh(x/2); where that would underflow, its limit −log Σ exp(−x)."""

    def phi(x):
        return np.log1p(2 / np.expm1(x))

    with np.errstate(divide="ignore", over="ignore"):
        limit = -others(np.logaddexp, -sizes, -np.inf)
        return np.where(limit > 100, limit, phi(others(np.add, phi(sizes), 0.0)))


def model(code, name, alpha, errors, *, ties_flip=False):
    """Which frames fail, and their iterations, in float64 with no ceiling. The code must be regular."""
    decoder = load_decoder(name)
    variables = np.nonzero(code.matrix())[1].reshape(code.m, -1)
    columns = np.argsort(variables, axis=None, kind="stable").reshape(code.n, -1)
    channel = math.log((1 - alpha) / alpha) if name == "bp" else 1.0
    syndromes = errors[:, variables].sum(-1) % 2
    failed, iterations = errors.any(1), np.zeros(len(errors), int)
    live = np.flatnonzero(syndromes.any(1))
    up = np.full((len(live), *variables.shape), channel)
    for _ in range(LIMIT):
        if name == "bp":
            sizes = sum_product_sizes(abs(up))
        else:
            sizes = np.maximum(others(np.minimum, abs(up), np.inf) - float(decoder.offset), 0) * decoder.factor
        negative = ((up < 0).sum(-1) + syndromes[live])[..., None] % 2 != (up < 0)
        down = np.where(negative, -sizes, sizes)
        totals = channel + down.reshape(len(live), variables.size)[:, columns].sum(-1)
        words = errors[live] ^ (totals <= 0 if ties_flip else totals < 0)
        failed[live] = words.any(1)
        iterations[live] += 1
        going = (words[:, variables].sum(-1) % 2).any(1)
        live, up = live[going], (totals[:, variables] - down)[going]
    return failed, iterations


def run_ldpc(code, name, alpha, errors):
    """Which frames fail, their iterations, which end with a ratio that is not finite, and the decoding time."""
    method = {"bp": "product_sum", "min-sum": "minimum_sum"}[name]
    h = code.matrix()
    options = {"ms_scaling_factor": 1.0, "schedule": "parallel", "input_vector_type": "syndrome"}
    decoder = BpDecoder(h, error_rate=alpha, max_iter=LIMIT, bp_method=method, **options)
    syndromes = (errors @ h.T.astype(np.float32) % 2).astype(np.uint8)
    rows, seconds = [], 0.0
    for error, syndrome in zip(errors, syndromes, strict=True):
        start = time.process_time()
        estimate = decoder.decode(syndrome)
        seconds += time.process_time() - start
        ran = syndrome.any()
        overflowed = ran and not np.isfinite(decoder.log_prob_ratios).all()
        rows.append(((estimate != error).any(), decoder.iter if ran else 0, overflowed))
    return *map(np.array, zip(*rows, strict=True)), seconds


def speed(code, name, alpha, patterns, seconds=0.3):
    decoder = load_decoder(name)._for_channel(alpha)
    decoder._run(code, patterns.between(0, 1))  # compiles
    start, frames = time.process_time(), 0
    while (spent := time.process_time() - start) < seconds:
        frames += len(decoder._run(code, patterns).status)
    return frames / spent


def against_ldpc(code, name, alpha, frames, seed):
    """Both decoders on the same frames. Keys that start with "differ" count frames that only one side corrects."""
    patterns = noise(code, alpha, frames, seed)
    errors = patterns.words(code.n)
    ours = load_decoder(name)._for_channel(alpha)._run(code, patterns)
    failed = ours.status != 0
    theirs, iterations, overflowed, seconds = run_ldpc(code, name, alpha, errors)
    rate = speed(code, name, alpha, patterns)
    row = {"decoder": name, "alpha": alpha, "frames": frames, "ours_a_second": round(rate)}
    row |= {"ldpc_a_second": round(frames / seconds), "ratio": round(rate * seconds / frames)}
    row |= {"our_failures": count(failed), "ldpc_failures": count(theirs), "differ": count(failed != theirs)}
    if name == "bp":  # tanh rounds to 1 in ldpc, and the infinite messages that follow turn into NaN
        row["differ_where_ldpc_is_finite"] = count((failed != theirs) & ~overflowed)
        row["other_iterations_where_finite"] = count((ours.iterations != iterations) & ~overflowed)
        return row
    # Min-sum does not depend on the channel's ratio, but ldpc's rounding does. With a ratio of exactly 4 it has none.
    exact_alpha = 1 / (1 + math.exp(4))
    assert math.log((1 - exact_alpha) / exact_alpha) == 4
    exact, exact_iterations, _, _ = run_ldpc(code, name, exact_alpha, errors)
    flipping, flipping_iterations = model(code, name, alpha, errors, ties_flip=True)
    keeping, keeping_iterations = model(code, name, alpha, errors)
    return row | {
        "exact_ldpc_failures": count(exact),
        "differ_from_exact_ldpc": count(failed != exact),
        "exact_ldpc_unlike_model_flipping_ties": count((exact != flipping) | (exact_iterations != flipping_iterations)),
        "ours_unlike_model_keeping_ties": count((failed != keeping) | (ours.iterations != keeping_iterations)),
    }


def against_model(code, name, alpha, frames, seed, slow=10):
    """Look for an error floor of our own: decode again, in float64, every frame that fails or is slow."""
    decoder, hard, failed = load_decoder(name)._for_channel(alpha), [], []
    for patterns in batches(code, alpha, frames, seed):
        outcome = decoder._run(code, patterns)
        chosen = np.flatnonzero((outcome.iterations > slow) | (outcome.status != 0))
        hard.append(patterns.take(chosen))
        failed.append(outcome.status[chosen] != 0)
    ours, exact = np.concatenate(failed), model(code, name, alpha, Patterns.join(hard).words(code.n))[0]
    row = {"decoder": name, "alpha": alpha, "frames": frames, "hard": len(ours), "our_failures": count(ours)}
    return row | {"only_ours_fails": count(ours & ~exact), "only_model_fails": count(exact & ~ours)}


def error_rate(code, name, alpha, frames, seed):
    """The row of a simulation, and the number of wrong bits in each frame that fails."""
    decoder = load_decoder(name)
    failing = [p.take(np.flatnonzero(decoder._run(code, p).status)) for p in batches(code, alpha, frames, seed)]
    wrong_bits = decoder._run(code, Patterns.join(failing), words=True).words.sum(1)
    low, high = binomtest(len(wrong_bits), frames).proportion_ci()
    row = {"code": code.name, "alpha": alpha, "failures": len(wrong_bits), "frames": frames}
    return row | {"fer": len(wrong_bits) / frames, "low": float(low), "high": float(high)}, wrong_bits


def against_aff3ct(code_name, alpha, failures, frames, scale, seed):
    """AFF3CT's decoder returns the k information bits alone. `fer_on_k_bits` is the mean over all choices of k bits."""
    code = load_code(code_name)
    row, wrong_bits = error_rate(code, "gallager-a", alpha, math.ceil(50 * scale * frames), seed)
    seen = float(hypergeom.sf(0, code.n, wrong_bits.astype(int), code.k).sum())

    def p_value(ours):
        return float(fisher_exact([[ours, row["frames"] - ours], [failures, frames - failures]]).pvalue)

    row |= {"aff3ct_fer": failures / frames, "p_value": p_value(row["failures"])}
    return row | {"fer_on_k_bits": seen / row["frames"], "p_value_on_k_bits": p_value(round(seen))}


def measure(scale=1.0, seed=0):
    """All results, as lists of rows. `scale` multiplies every frame count."""

    def frames(number):
        return math.ceil(scale * number)

    code = load_code("qc768")
    samples = {alpha: noise(code, alpha, frames(20_000), seed) for alpha in ALPHAS}
    gdbf_code, gdbf_alpha, gdbf_fer = PUBLISHED_GDBF
    return {
        "frames_a_second": [
            {"decoder": name} | {str(a): round(speed(code, name, a, samples[a])) for a in ALPHAS} for name in RIVALS
        ],
        "bp_against_ldpc": [against_ldpc(code, "bp", a, frames(10_000), seed) for a in ALPHAS],
        "min_sum_against_ldpc": [
            against_ldpc(code, "min-sum", a, frames(number), seed) for a, number in ((0.0025, 10_000), (0.01, 500))
        ],
        "against_float64": [
            against_model(code, name, alpha, frames(number), seed)
            for name, alpha, number in [
                ("min-sum", 0.001, 2_000_000),
                ("offset-min-sum", 0.006, 1_000_000),
                ("normalised-min-sum", 0.006, 1_000_000),
                ("bp", 0.006, 1_000_000),
            ]
        ],
        "gallager_a_against_aff3ct": [against_aff3ct(*point, scale, seed) for point in AFF3CT],
        "gdbf_against_published": [
            error_rate(load_code(gdbf_code), "gdbf", gdbf_alpha, frames(1_000_000), seed)[0] | {"published": gdbf_fer}
        ],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="multiply every frame count")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    results = measure(args.scale, args.seed)
    if args.json:
        print(json.dumps(results))
        return
    for title, rows in results.items():
        print(f"\n{title}")
        for key in rows[0]:
            cells = [f"{row[key]:.3g}" if isinstance(row[key], float) else str(row[key]) for row in rows]
            print(f"  {key:38}" + "".join(f"{cell:>19}" for cell in cells))


if __name__ == "__main__":
    main()
