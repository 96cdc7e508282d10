"""`tbf certify`."""

import argparse
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from ._options import (
    CODE_HELP,
    DECODER_HELP,
    Commands,
    add_command,
    add_compute_options,
    add_iterations_option,
    add_matrix_options,
    add_resume_option,
    code_of,
    count,
)
from ._output import Progress, print_json, print_table


def register(commands: Commands) -> None:
    parser = add_command(commands, "certify", "decode every error pattern up to a weight", _run)
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    parser.add_argument("decoder", metavar="DECODER", help=DECODER_HELP)
    parser.add_argument("--weight", type=count, required=True, metavar="W", help="the most errors to try")
    parser.add_argument(
        "--examples",
        type=count,
        metavar="N",
        help="failing patterns to keep a weight (default: 10; 10,000 with --save)",
    )
    parser.add_argument("--save", metavar="FILE", help="write the failing patterns as words for `tbf decode`")
    parser.add_argument("--no-symmetry", action="store_true", help="decode every pattern, not one an orbit")
    parser.set_defaults(never_draws=True)
    add_iterations_option(parser)
    add_resume_option(parser)
    add_compute_options(parser)
    add_matrix_options(parser)


def _run(args: argparse.Namespace) -> None:
    from ..decoding import load_decoder
    from ..decoding._words import write_patterns
    from ..evaluators import certify

    code = code_of(args)
    with Progress() as progress:
        certificate = certify(
            code,
            load_decoder(args.decoder, code, iterations=args.iterations),
            args.weight,
            examples=(10_000 if args.save else 10) if args.examples is None else args.examples,
            symmetry=not args.no_symmetry,
            workers=args.workers,
            ray=args.ray,
            out=args.out,
            progress=progress,
        )
    (print_json if args.json else print_certificate)(asdict(certificate))
    if args.save:
        write_patterns(args.save, [each for weight in certificate.weights for each in weight.examples], code.n)


def print_certificate(certificate: Mapping[str, Any]) -> None:
    print_table(
        ["weight", "patterns", "failures", "miscorrected", "failing orbits", "first failure"],
        (
            [
                *(row[key] for key in ("weight", "patterns", "failures", "miscorrections", "failing_orbits")),
                " ".join(map(str, row["examples"][0])) if row["examples"] else "",
            ]
            for row in certificate["weights"]
        ),
    )
    print(
        f"{certificate['decoder']} corrected every pattern of weight up to {certificate['guaranteed']} "
        f"(automorphisms used: {certificate['group_order']:,})."
    )
