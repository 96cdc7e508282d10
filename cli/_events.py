"""`tbf decode` on a circuit's detection events."""

import argparse
import sys
from typing import TYPE_CHECKING

from ._output import print_json, print_table

if TYPE_CHECKING:
    from ..codes import Code
    from ..decoding._decoder import Decoder

_FOR_WORDS = ("soft", "sigma", "dtype", "offset", "scale", "positive_is_one", "message")


def add_event_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("circuits, for which WORDS holds detection events")
    group.add_argument("--in-format", metavar="01|b8", help="Stim's format of WORDS (default: its suffix, or a table)")
    group.add_argument("--out", metavar="FILE", help="write the predicted observables here")
    group.add_argument("--out-format", metavar="01|b8", help="Stim's format of FILE (default: its suffix, or 01)")


def wants_events(args: argparse.Namespace, code: "Code") -> bool:
    """With --syndromes, a model is a matrix like any other."""
    from ..codes._code import priors_of

    has_event_flags = any(flag is not None for flag in (args.in_format, args.out, args.out_format))
    return has_event_flags or (priors_of(code) is not None and not args.syndromes)


def decode_events(args: argparse.Namespace, code: "Code", decoder: "Decoder", path: str) -> None:
    from ..codes import InputError
    from ..codes.circuits._model import as_model
    from ..decoding import Cascade, decode
    from ..decoding._decoder import STUCK
    from ..decoding._event_files import read_events, shot_format, unpacked, write_observables
    from ..decoding._events import EventDecoder
    from ..decoding._trace import trace_lines
    from ..decoding._words import word_text

    model = as_model(code, "--in-format, --out or --out-format")
    for name in (*_FOR_WORDS, "syndromes"):
        if getattr(args, name) is not None and getattr(args, name) is not False:
            raise InputError(f"--{name.replace('_', '-')}: it does not apply to detection events")
    if args.trace and (args.json or args.out):
        raise InputError("--trace: for detection events it is printed as text, so leave out --json and --out")
    out_format = shot_format("--out-format", args.out_format, args.out or "") or "01"
    events = read_events(path, model, shot_format("--in-format", args.in_format, path), args.words_variable)
    outcome = EventDecoder(model, decoder, args.seed).predict(events)
    assert outcome.words is not None
    converged = (outcome.status != STUCK).tolist()

    if args.out is not None:
        write_observables(args.out, outcome.words, model.observable_count, out_format)
        if args.json:
            print_json({"path": args.out, "format": out_format, "shots": len(events), "stuck": converged.count(False)})
        else:
            print(f"Wrote {args.out}: {len(events):,} shots, {converged.count(False):,} of them stuck", file=sys.stderr)
        return
    if args.trace:
        for index, result in enumerate(decode(model, decoder, unpacked(events, model.detector_count), trace=True)):
            assert isinstance(decoder, Cascade)
            print(*trace_lines(decoder, result.trace or [], f"shot {index}"), sep="\n")
    keys = "converged", "iterations", "stage", "observables"
    observables = map(word_text, unpacked(outcome.words, model.observable_count))
    rows = zip(converged, outcome.iterations.tolist(), outcome.stage.tolist(), observables, strict=True)
    if args.json:
        print_json({"results": [dict(zip(keys, row, strict=True)) for row in rows]})
    else:
        print_table(["shot", *keys], ([i, "yes" if ended else "no", *rest] for i, (ended, *rest) in enumerate(rows)))
