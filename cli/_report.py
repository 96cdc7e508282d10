"""`tbf report`."""

import argparse

from ._options import Commands, add_command, add_compute_options, add_seed_option
from ._output import Progress, print_json


def register(commands: Commands) -> None:
    parser = add_command(commands, "report", "write a search's report, or compare several, with figures and data", _run)
    parser.add_argument("folders", metavar="DIR", nargs="+", help="the folder of a live, stopped or finished search")
    parser.add_argument(
        "--out", metavar="FOLDER", help="where to write (default: DIR/report, or comparison in the first DIR)"
    )
    parser.add_argument(
        "--depth", type=float, default=1.0, metavar="D", help="multiply the work on the curves (default: 1, some 15 s)"
    )
    add_seed_option(parser)
    add_compute_options(parser)


def _run(args: argparse.Namespace) -> None:
    from ..reports import report

    with Progress() as say:
        path = report(
            args.folders,
            out=args.out,
            depth=args.depth,
            seed=args.seed,
            workers=args.workers,
            ray=args.ray,
            progress=say,
        )
    if args.json:
        print_json({"report": str(path)})
    else:
        print(f"Wrote {path}, with its figures and their data beside it.")
