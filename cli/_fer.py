"""`tbf fer`."""

import argparse
from dataclasses import asdict

from ._channel_options import add_channel_options, channel_options
from ._options import (
    CODE_HELP,
    DECODER_HELP,
    Commands,
    add_command,
    add_compute_options,
    add_iterations_option,
    add_matrix_options,
    add_resume_option,
    add_seed_option,
    code_of,
    count,
)
from ._output import Progress, print_json

_LEAST_SAMPLED = 1e-6  # the rate at which the direct method's default frames still give its default errors


def register(commands: Commands) -> None:
    parser = add_command(commands, "fer", "measure frame and bit error rates, for hard or soft reads", _run)
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    parser.add_argument("decoders", metavar="DECODER", nargs="+", help=DECODER_HELP)
    add_channel_options(parser, bounds_help="min-sum and BP read the levels between these sizes of y, not exact LLRs")
    parser.add_argument(
        "--frames", type=count, metavar="N", help="stop after N frames (default: 1e8, or 3e6 for rare, or 100 errors)"
    )
    parser.add_argument("--errors", type=count, metavar="N", help="stop after N failures, or at their precision")
    parser.add_argument(
        "--method",
        choices=["direct", "stratified", "rare"],
        help="stratified reaches lower rates (--alpha), and rare the error floor (default: direct, or rare for a "
        f"--target-fer under {_LEAST_SAMPLED:g})",
    )
    parser.add_argument("--target-fer", type=float, metavar="F", help="also say at which noise each FER crosses F")
    parser.add_argument("--plot", metavar="FILE", help="also draw the curves in a .pdf, .png or .svg file")
    add_iterations_option(parser)
    add_seed_option(parser)
    add_resume_option(parser)
    add_compute_options(parser)
    add_matrix_options(parser)


def _run(args: argparse.Namespace) -> None:
    from ..decoding import load_decoder
    from ..evaluators import fer
    from ..evaluators._reach import check_target, reach
    from ._points import print_bit_errors, print_frame_errors, print_reach, print_stage_shares, print_storage

    target = check_target(args.target_fer)
    if args.plot is not None:
        from ..reports._curves import code_title, plot_fer, plot_format

        plot_format(args.plot)
    code = code_of(args)
    with Progress() as progress:
        points = fer(
            code,
            [load_decoder(name, code, iterations=args.iterations) for name in args.decoders],
            **channel_options(args),
            frames=args.frames,
            errors=args.errors,
            method=args.method or ("rare" if target and target < _LEAST_SAMPLED else "direct"),
            seed=args.seed,
            workers=args.workers,
            ray=args.ray,
            out=args.out,
            progress=progress,
        )
    each = len(points) // len(args.decoders)
    curves = [points[first : first + each] for first in range(0, len(points), each)]
    reaches = [] if target is None else [reach(curve, target) for curve in curves]
    if args.json:
        document = {"points": [asdict(point) for point in points]}
        print_json(document | ({"reach": [asdict(found) for found in reaches]} if reaches else {}))
    else:
        print_frame_errors(points)
        print_bit_errors(points)
        print_storage(points)
        print_stage_shares(points)
        print_reach(reaches, points)
    if args.plot is not None:  # last, so that a plot that cannot be written does not cost the numbers
        plot_fer(points, args.plot, title=code_title(code, points), target_fer=target)
