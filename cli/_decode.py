"""`tbf decode`."""

import argparse
from dataclasses import asdict

from ._events import add_event_options, decode_events, wants_events
from ._options import (
    CODE_HELP,
    DECODER_HELP,
    Commands,
    add_command,
    add_iterations_option,
    add_matrix_options,
    add_seed_option,
    code_of,
)
from ._output import print_json, print_table


def register(commands: Commands) -> None:
    parser = add_command(commands, "decode", "decode received words, syndromes or detection events", _run)
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    parser.add_argument("decoder", metavar="DECODER", help=DECODER_HELP)
    parser.add_argument(
        "words", metavar="WORDS", help="a file with a word a line (text, CSV, .npy or .mat), or - for standard input"
    )
    parser.add_argument("--syndromes", action="store_true", help="WORDS holds syndromes; print their corrections")
    parser.add_argument(
        "--words-variable", metavar="NAME", help="the array to take from a .mat or .npz file of WORDS that has several"
    )
    parser.add_argument("--message", action="store_true", help="print the message bits, as `tbf encode` places them")
    parser.add_argument("--trace", action="store_true", help="show the states, iteration by iteration")
    add_iterations_option(parser)
    add_seed_option(parser)
    _add_soft_options(parser)
    add_event_options(parser)
    add_matrix_options(parser)


def _add_soft_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("soft input (each of these implies --soft)")
    group.add_argument("--soft", action="store_true", help="WORDS holds real samples, negative for a 1")
    group.add_argument(
        "--sigma", type=float, metavar="S", help="WORDS holds LLRs, positive for a 0, of noise with this deviation"
    )
    group.add_argument(
        "--dtype", metavar="TYPE", help="WORDS is a raw file of int8, uint8, int16, uint16, float32 or float64"
    )
    group.add_argument("--offset", type=float, metavar="V", help="the stored value that stands for 0, such as 128")
    group.add_argument("--scale", type=float, metavar="A", help="divide by A, the stored size of a sample or LLR of 1")
    group.add_argument(
        "--positive-is-one", action="store_true", help="a positive value stands for a 1, as in Sionna's LLRs"
    )


def _run(args: argparse.Namespace) -> None:
    from ..codes._puncturing import sent_length
    from ..decoding import Cascade, decode, load_decoder
    from ..decoding._decode import wants_samples
    from ..decoding._soft_input import AS_STORED, Scaling
    from ..decoding._trace import trace_lines
    from ..decoding._words import Shape, read_samples, read_words

    code = code_of(args)
    decoder = load_decoder(args.decoder, code, iterations=args.iterations)
    path = "/dev/stdin" if args.words == "-" else args.words
    if wants_events(args, code):
        decode_events(args, code, decoder, path)
        return
    shape = Shape(code.n, code.m, args.syndromes, sent=sent_length(code))
    scaling = Scaling(args.offset, args.scale, args.positive_is_one)
    soft = wants_samples(args.syndromes, args.soft or args.dtype is not None or scaling != AS_STORED, args.sigma)
    if soft:
        words = read_samples(path, shape, args.words_variable, args.dtype, scaling)
    else:
        words = read_words(path, shape, args.words_variable)
    results = decode(
        code,
        decoder,
        words,
        trace=args.trace,
        seed=args.seed,
        syndromes=args.syndromes,
        soft=soft,
        sigma=args.sigma,
        message=args.message,
    )
    if args.json:
        print_json({"results": [asdict(each, dict_factory=_without_none) for each in results]})
        return
    given, found = ("syndrome", "correction") if args.syndromes else ("word", "message" if args.message else "decoded")
    for index, result in enumerate(results):
        if result.trace and isinstance(decoder, Cascade):
            print(*trace_lines(decoder, result.trace, f"{given} {index}"), sep="\n")
    print_table(
        [given, "converged", "iterations", "stage", found.ljust(code.k if args.message else code.n)],
        (
            [i, "yes" if r.converged else "no", r.iterations, r.stage, r.message or r.word]
            for i, r in enumerate(results)
        ),
    )


def _without_none(pairs: list[tuple[str, object]]) -> dict[str, object]:
    return {key: value for key, value in pairs if value is not None}
