"""`tbf export`."""

import argparse
import sys

from ._options import CODE_HELP, Commands, add_command, add_iterations_option, add_matrix_options, code_of, count
from ._output import print_json

RULES_HELP = "a built-in decoder of rules (tbfa1, tbfa2, parallel-bf, …), a JSON or CSV decoder file or a run folder"


def register(commands: Commands) -> None:
    parser = add_command(commands, "export", "write a decoder as JSON, CSV, LaTeX, C or Verilog", _run)
    parser.add_argument("decoder", help=RULES_HELP)
    parser.add_argument("--format", required=True, metavar="json|csv|latex|c|verilog", help="what to write")
    parser.add_argument("--out", required=True, metavar="PATH", help="the file to write, or a folder to write it in")
    parser.add_argument("--code", help=f"the code to build into the C or Verilog: {CODE_HELP}")
    parser.add_argument(
        "--vectors", type=count, default=100, metavar="N", help="words for the Verilog test bench (default: 100)"
    )
    parser.add_argument("--seed", type=count, default=0, help="the seed of those words (default: 0)")
    parser.add_argument("--syndromes", action="store_true", help="with --code: take syndromes, and give corrections")
    add_iterations_option(parser)
    add_matrix_options(parser)


def _run(args: argparse.Namespace) -> None:
    from ..decoding._load import load_cascade
    from ..exports import export

    code = None if args.code is None else code_of(args)
    cascade = load_cascade(args.decoder, code, iterations=args.iterations)
    paths = export(
        cascade, args.format, args.out, code=code, vectors=args.vectors, seed=args.seed, syndromes=args.syndromes
    )
    if args.json:
        print_json({"files": [str(path) for path in paths]})
    else:
        print(*(f"Wrote {path}" for path in paths), sep="\n", file=sys.stderr)
