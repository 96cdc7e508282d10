"""Our decoder on circuit noise beside Relay-BP (`relay-bp`), BP-OSD and BP-LSD (`ldpc`).

Run `python benchmarks/circuits.py`. It builds the [[144, 12, 12]] memory circuit at each p, or reads `--circuits`. All
decoders get one stream of Stim's shots from its start, on one core and in turns, until each has had its CPU time. They
are timed from packed detection events to packed observables. A shot fails if an observable is wrong or a detector left.
"""

import argparse
import resource
import time
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse
import stim
from ldpc import BpLsdDecoder, BpOsdDecoder
from relay_bp import RelayDecoderF32
from scipy.stats import binomtest

from tbfsearch import load_code, load_decoder
from tbfsearch.codes._built_in import BICYCLES
from tbfsearch.codes.constructions._bicycle_circuit import bicycle_circuit
from tbfsearch.decoding._decoder import STUCK, stored_bits
from tbfsearch.decoding._events import EventDecoder
from tbfsearch.reports._figure import look, render

BP = {"bp_method": "minimum_sum", "max_iter": 100, "ms_scaling_factor": 0.0}  # ldpc then adapts the scaling
OSD = BP | {"schedule": "serial", "osd_method": "osd_cs", "osd_order": 10}  # serial leaves fewer shots to the slow OSD
LSD = BP | {"schedule": "parallel", "lsd_order": 0}  # the fastest of six settings at p = 0.003
RELAY = {"gamma0": 0.125, "pre_iter": 80, "num_sets": 300, "set_max_iter": 60, "gamma_dist_interval": (-0.24, 0.66)}
# Failures a shot on the [[144, 12, 12]] circuit, from bicycle_bivariate_144_12_12_fine_ler_sweep.csv in trmue/relay.
PUBLISHED = {
    "BP-OSD-CS10": {0.001: 1.5e-6, 0.002: 1.5e-4, 0.003: 3.0e-3},
    "Relay-BP, five solutions": {0.001: 1.5e-7, 0.002: 2.1e-5, 0.003: 3.6e-4},
}
BATCH, PEER_BATCH = 1 << 17, 32  # a peer's speed does not depend on its batch
SINGLE_SHOTS = 1000
FEWEST_FAILURES = 20  # for a peer's rate to be drawn


@dataclass
class Entrant:
    """`decode` takes packed events, and gives packed observables, which shots are stuck, and iterations or None."""

    name: str
    decode: object
    budget: float
    seconds: float = 0.0
    shots: int = 0
    failures: int = 0
    stuck: int = 0
    iterations: list = field(default_factory=list)

    def take(self, events, actual):
        start = time.process_time()
        observables, stuck, iterations = self.decode(events)
        self.seconds += time.process_time() - start
        self.shots += len(events)
        self.stuck += int(stuck.sum())
        self.failures += int((stuck | (observables != actual).any(axis=1)).sum())
        self.iterations += [] if iterations is None else [iterations.astype(np.int16)]


def ours(model, name):
    decoder = EventDecoder(model, load_decoder(name))

    def decode(events):
        outcome = decoder.predict(events)
        return outcome.words, outcome.status == STUCK, outcome.iterations

    return decode


def peers(model):
    h = scipy.sparse.csr_matrix(model.matrix())
    start, columns = model.observables
    observables = scipy.sparse.csr_matrix((np.ones(len(columns), np.uint8), columns, start), (len(start) - 1, model.n))

    def on_packed(correct):
        def decode(events):
            syndromes = np.ascontiguousarray(np.unpackbits(events, axis=1, bitorder="little")[:, model.detectors])
            faults = np.array(correct(syndromes), np.uint8).T
            stuck = (syndromes != (h @ faults & 1).T).any(axis=1)
            return np.packbits((observables @ faults & 1).T, axis=1, bitorder="little"), stuck, None

        return decode

    def one_by_one(decoder):
        return on_packed(lambda syndromes: [decoder.decode(syndrome) for syndrome in syndromes])

    priors = model.priors.tolist()
    return {
        "Relay-BP, one solution": on_packed(RelayDecoderF32(h, model.priors, **RELAY, stop_nconv=1).decode_batch),
        "BP-OSD-CS10": one_by_one(BpOsdDecoder(h, error_channel=priors, **OSD)),
        "BP-LSD-0": one_by_one(BpLsdDecoder(h, error_channel=priors, **LSD)),
    }


def contest(circuit, seconds, args):
    model = load_code(circuit)
    own = Entrant(load_decoder(args.decoder).name, ours(model, args.decoder), seconds)
    entrants = [own, *(Entrant(name, decode, args.peer_seconds) for name, decode in peers(model).items())]
    draw = partial(circuit.compile_detector_sampler(seed=args.seed).sample, bit_packed=True, separate_observables=True)
    events, actual = draw(BATCH)
    own.decode(events[: BATCH // 8])  # compiles the kernels
    while waiting := [each for each in entrants if each.seconds < each.budget and (each is own or each.shots < BATCH)]:
        entrant = min(waiting, key=lambda each: each.seconds / each.budget)
        if entrant is own:
            own.take(*(draw(BATCH) if own.shots else (events, actual)))
        else:
            entrant.take(events[entrant.shots :][:PEER_BATCH], actual[entrant.shots :][:PEER_BATCH])
    return entrants, single_shot_seconds(own.decode, events)


def single_shot_seconds(decode, events):
    def seconds(shot):
        start = time.thread_time()
        decode(shot[None])
        return time.thread_time() - start

    return [[seconds(shot) for shot in events[:SINGLE_SHOTS]] for _ in range(2)][-1]


def print_rows(p, entrants):
    for each in entrants:
        low, high = binomtest(each.failures, each.shots).proportion_ci()
        rate = f"{each.failures / each.shots:.2e} ({low:.1e} to {high:.1e})"
        a_shot, own = each.seconds / each.shots, entrants[0].seconds / entrants[0].shots
        percentiles = np.percentile(np.concatenate(each.iterations), [50, 99, 99.9]) if each.iterations else []
        cells = [f"{p:g}", each.name, rate, f"{each.failures:,} ({each.stuck:,}) / {each.shots:,}"]
        cells += [f"{1e6 * a_shot:,.1f}", f"{a_shot / own:,.1f}", ", ".join(f"{x:.0f}" for x in percentiles)]
        print("|", " | ".join(cells), "|", flush=True)


def draw_results(results, with_published, figure):
    """`results` has the entrants at each p. Rates are drawn where they rest on enough failures, or are published."""
    figure.set_size_inches(8.4, 3.9)
    rates, times = figure.subplots(1, 2)
    published = PUBLISHED if with_published else {}
    names = list(dict.fromkeys([*(each.name for each in next(iter(results.values()))), *published]))
    for index, name in enumerate(names):
        at = {p: each for p, entrants in results.items() for each in entrants if each.name == name}
        style = look(index)
        if at:
            times.plot(at.keys(), [1e6 * each.seconds / each.shots for each in at.values()], label=name, **style)
        if name in published:
            dashed = style | {"linestyle": "--", "markerfacecolor": "white"}
            rates.plot(*zip(*published[name].items(), strict=True), label=f"{name} (published)", **dashed)
        elif seen := {p: each for p, each in at.items() if each.failures >= (FEWEST_FAILURES if index else 1)}:
            middle = np.array([each.failures / each.shots for each in seen.values()])
            ends = np.array([binomtest(each.failures, each.shots).proportion_ci() for each in seen.values()]).T
            rates.errorbar(list(seen), middle, abs(ends - middle), capsize=2, **style)
    for axes, label in (rates, "logical errors a shot"), (times, "CPU time a shot (µs)"):
        axes.set(yscale="log", xlabel="physical error rate p", ylabel=label, xticks=list(results))
    figure.legend(loc="outside lower center", ncols=3)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("decoder", nargs="?", default="bb144-circuit-serial", help="a name, a file or a run folder")
    parser.add_argument("--p", type=float, nargs="+", default=[0.001, 0.002, 0.003])
    parser.add_argument("--circuits", nargs="+", metavar="FILE", help="a .stim file for each p")
    parser.add_argument("--seconds", type=float, nargs="+", default=[3], help="for ours: one for all p, or one each")
    parser.add_argument("--peer-seconds", type=float, default=1.5, help="for each other decoder and p")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plot", type=Path, metavar="FILE.png")
    args = parser.parse_args()
    texts = [bicycle_circuit(*BICYCLES["bb144"], rounds=12, p=p) for p in args.p]
    circuits = list(map(stim.Circuit.from_file, args.circuits) if args.circuits else map(stim.Circuit, texts))

    print(f"BP-OSD: {OSD}\nBP-LSD: {LSD}\nRelay-BP: {RELAY}\n")
    print("| p | decoder | failures a shot (95%) | failures (stuck) / shots | µs | times ours | 50, 99, 99.9% it. |")
    print("|---" * 7 + "|")
    results, singles = {}, {}
    for p, circuit, seconds in zip(args.p, circuits, np.broadcast_to(args.seconds, len(args.p)), strict=True):
        results[p], singles[p] = contest(circuit, seconds, args)
        print_rows(p, results[p])
    for p, seconds in singles.items():
        median, slow = 1e6 * np.percentile(seconds, [50, 99])
        print(f"A single shot at p = {p:g}: median {median:,.0f} µs, 99th percentile {slow:,.0f} µs")
    model = load_code(circuits[0])
    print(f"Ours stores {stored_bits(load_decoder(args.decoder), model).total:,} bits a shot")
    print(f"Peak memory of this process: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MiB")
    if args.plot:
        is_published = (model.n, model.m, model.rounds) == (8784, 936, 12)
        args.plot.write_bytes(*render(partial(draw_results, results, is_published), args.plot.suffix[1:]))


if __name__ == "__main__":
    main()
