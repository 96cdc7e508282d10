"""`tbf traps`."""

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ._options import Commands, add_command, add_compute_options, add_iterations_option, count
from ._output import Progress, print_json, print_table

if TYPE_CHECKING:
    from ..evaluators import TrapProfile, Traps


def register(commands: Commands) -> None:
    parser = add_command(commands, "traps", "find the smallest graphs on which a decoder fails, for any code", _run)
    parser.add_argument("decoder", metavar="DECODER", help="a name (tbfa1, bfd2, …), file or run folder of table rules")
    parser.add_argument("--weight", type=count, required=True, metavar="W", help="the exact number of errors")
    parser.add_argument(
        "--max-nodes", type=count, required=True, metavar="N", help="the most variable nodes, errors included"
    )
    parser.add_argument("--girth", type=count, required=True, metavar="G", help="allow no shorter cycle")
    parser.add_argument(
        "--min-distance", type=count, default=1, metavar="D", help="allow no lighter codeword (default: allow all)"
    )
    parser.add_argument("--draw", metavar="FILE", help="draw them all in a .pdf, or the smallest in a .png or .svg")
    add_iterations_option(parser)
    add_compute_options(parser)


def _run(args: argparse.Namespace) -> None:
    from ..decoding import load_decoder
    from ..evaluators import traps
    from ..reports._trap_drawings import draw_traps, drawing_format

    if args.draw is not None:
        drawing_format(args.draw)
    with Progress() as progress:
        found = traps(
            load_decoder(args.decoder, iterations=args.iterations),
            weight=args.weight,
            max_nodes=args.max_nodes,
            girth=args.girth,
            min_distance=args.min_distance,
            workers=args.workers,
            ray=args.ray,
            progress=progress,
        )
    if args.json:
        print_json(_document(found))
    else:
        rows = (_row(index, profile) for index, profile in enumerate(found.profiles))
        print_table(["error graph", "smallest", "count", "nodes:sets", "growth"], rows)
        print(_conclusion(found))
    if args.draw is not None:
        with Progress() as progress:
            draw_traps(found, args.draw, progress=progress)


def _document(found: "Traps") -> dict[str, Any]:
    document: dict[str, Any] = {"format": 1, **asdict(found), "smallest": found.smallest, "complete": found.complete}
    for entry, profile in zip(document["profiles"], found.profiles, strict=True):
        entry.update(smallest=profile.smallest, count=profile.count, sizes=profile.sizes)
    return document


def _row(index: int, profile: "TrapProfile") -> list[object]:
    checks = " ".join(f"({','.join(map(str, check))})" for check in profile.error_graph.checks)
    sizes = " ".join(f"{nodes}:{sets}" for nodes, sets in profile.sizes.items())
    growth = "ran out" if profile.complete else "met the node limit"
    return [
        f"{index}: {checks or 'no shared check'}",
        profile.smallest or "-",
        profile.count,
        sizes or "-",
        growth if profile.possible else "holds a light codeword",
    ]


def _conclusion(found: "Traps") -> str:
    total = sum(len(profile.trapping_sets) for profile in found.profiles)
    codes = f"column weight {found.gamma}, girth ≥ {found.girth}"
    codes += f", minimum distance ≥ {found.min_distance}" if found.min_distance > 1 else ""
    if total:
        lines = [f"Trapping sets found: {total:,}. The smallest is of size {found.smallest}."]
    else:
        lines = [f"No trapping set up to size {found.max_nodes}."]
    if not found.complete:
        lines.append(f"The growth met the node limit: trapping sets larger than {found.max_nodes} may exist.")
    elif total:
        lines.append("The growth ran out by itself: there are no others of any size.")
    else:
        lines.append(
            f"The growth ran out by itself, so there is none of any size: {found.decoder} corrects every pattern of "
            f"weight {found.weight} in every code with {codes}."
        )
    if found.restless_stages:
        lines.append(
            f"Warning: in stage {', '.join(map(str, found.restless_stages))} a correct node flips with all its checks "
            "satisfied. A real code that reaches such a stage is corrupted everywhere, whatever small graphs do."
        )
    return "\n".join(lines)
