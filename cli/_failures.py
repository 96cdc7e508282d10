"""`tbf failures`."""

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING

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
from ._output import Progress, print_json, print_table

if TYPE_CHECKING:
    from ..evaluators import Failures


def register(commands: Commands) -> None:
    parser = add_command(commands, "failures", "hunt for the lightest error patterns that a decoder fails on", _run)
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    parser.add_argument("decoder", metavar="DECODER", help=DECODER_HELP)
    parser.add_argument("--weight", type=count, metavar="W", help="the most errors to try (default: 12)")
    parser.add_argument("--beam", type=count, metavar="N", help="patterns to keep of each weight (default: 8,000)")
    parser.add_argument("--examples", type=count, metavar="N", help="patterns to list of each group (default: 10)")
    parser.add_argument("--save", metavar="FILE", help="write the examples as words for `tbf decode`")
    parser.add_argument("--draw", metavar="FILE", help="draw examples in a .pdf, .png or .svg file")
    parser.add_argument(
        "--frames", type=count, metavar="N", help="for the FER and its shares, at a point (default: 3e6)"
    )
    add_channel_options(parser, bounds_help="min-sum and BP read the levels between these sizes of y, not exact LLRs")
    add_iterations_option(parser)
    add_seed_option(parser)
    add_resume_option(parser)
    add_compute_options(parser)
    add_matrix_options(parser)


def _run(args: argparse.Namespace) -> None:
    from ..core._errors import InputError
    from ..decoding import load_decoder
    from ..evaluators import failures
    from ..reports._failure_drawings import draw_failures
    from ..reports._trap_drawings import drawing_format

    if args.draw is not None:
        drawing_format(args.draw)
    if args.frames is not None and not channel_options(args):
        raise InputError("--frames is for the FER at a point, and none is given")
    code = code_of(args)
    sizes = {name: getattr(args, name) for name in ("weight", "beam", "examples", "frames")}
    with Progress() as progress:
        found = failures(
            code,
            load_decoder(args.decoder, code, iterations=args.iterations),
            **channel_options(args),
            **{name: size for name, size in sizes.items() if size is not None},
            save=args.save,
            seed=args.seed,
            workers=args.workers,
            ray=args.ray,
            out=args.out,
            progress=progress,
        )
    if args.json:
        print_json(asdict(found))
    else:
        _print_failures(found)
        if args.save is not None and found.groups:
            print(f"To replay them, give {args.save} to `{f'tbf decode --trace {found.decode_flags}'.strip()}`.")
    if args.draw is not None:
        draw_failures(code, found, args.draw)


def _print_failures(found: "Failures") -> None:
    from ..evaluators.floor._texts import conclusion, group_table
    from ._points import print_frame_errors

    if found.point is not None:
        print_frame_errors([found.point])
        print()
    if found.groups:
        print_table(*group_table(found))
    print(conclusion(found))
