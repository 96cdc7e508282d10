"""`tbf search` and `tbf status`."""

import argparse
import shlex
from collections.abc import Mapping
from typing import Any

from ._channel_options import add_channel_options, channel_options
from ._options import CODE_HELP, Commands, add_command, add_compute_options, add_matrix_options, count, matrix_options
from ._output import Progress, print_json, print_table

_EXAMPLES = """examples:
  tbf search --code my.alist --rule serial --out run
  tbf search --code flash9k --rber 0.013 --levels 2 --minutes 10 --out run
  tbf search --code tanner155 --guarantee 4 --out run
  tbf search --code my.stim --out run
  tbf search demo --out run

Flags replace the keys of JOB. With no channel and no guarantee, the search
chooses an α. A larger budget extends a finished run."""


def register(commands: Commands) -> None:
    parser = add_command(commands, "search", "search for a rule or a cascade; the same command resumes", _search)
    parser.usage = "tbf search [JOB] [--code CODE] [options] --out DIR"
    parser.epilog, parser.formatter_class = _EXAMPLES, argparse.RawDescriptionHelpFormatter
    parser.add_argument("job", metavar="JOB", nargs="?", help="a TOML file, or a shipped job such as demo or bfd2")
    parser.add_argument("--out", required=True, metavar="DIR", help="the run folder")
    parser.add_argument("--code", metavar="CODE", help=CODE_HELP)
    add_compute_options(parser)
    add_channel_options(parser, bounds_help="the sizes of a sample at which the rule's levels begin")
    _add_decoder_options(parser)
    _add_search_options(parser)
    add_matrix_options(parser)
    parser.set_defaults(resumable=True, never_draws=True)
    status = add_command(commands, "status", "show a live or finished run", _status)
    status.add_argument("folder", metavar="DIR", help="the run folder")


def _add_decoder_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the decoder that is sought").add_argument
    add(
        "--rule",
        metavar="KIND",
        help="table, energy or serial (default: serial for soft reads and circuits, table for a classical code of "
        "one column weight from 2 to 8, else energy)",
    )
    add("--bits", type=count, metavar="B", help="bits a node: 2, 3 or 4 (default: 3 for serial rules, else 2)")
    add(
        "--stages",
        type=count,
        metavar="N",
        help="the most stages (default: 5; table rules 32, circuits 8)",
    )
    add(
        "--levels",
        type=count,
        metavar="L",
        help="levels of a soft read, 2 to 8, with the best equally spaced bounds (default: 4, or those of --channel); "
        "or of a circuit's priors (default: as many as they need)",
    )
    add("--lag", type=count, metavar="D", help="for a pipelined core: a serial rule's changes land D blocks late")
    add("--guarantee", type=count, metavar="W", help="correct every pattern of up to W errors (hard reads only)")


def _add_search_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("--minutes", type=float, metavar="M", help="the budget in time (default: 3)")
    add("--evaluations", type=count, metavar="N", help="the budget in rules scored, which is repeatable")
    add("--seed", type=count, metavar="S", help="the random seed (default: 0)")
    add("--proposer", metavar="NAME", help="evolution (the default), random, tpe, cmaes or nsga2")
    add("--islands", type=count, metavar="N", help="islands a round (default: one a worker, or 4 with --evaluations)")


def _search(args: argparse.Namespace) -> None:
    from ..search import run_search, run_status
    from ..search._run import COMMAND

    COMMAND.set(shlex.join(["tbf", *args.command_line]))
    with Progress() as progress:
        result = run_search(
            args.job,
            out=args.out,
            code=args.code,
            matrix=matrix_options(args),
            stabilisers=args.stabilisers,
            pauli=args.pauli,
            joint=args.joint or None,
            **channel_options(args),
            levels=args.levels,
            guarantee=args.guarantee,
            stages=args.stages,
            minutes=args.minutes,
            evaluations=args.evaluations,
            seed=args.seed,
            proposer=args.proposer,
            islands=args.islands,
            rule=args.rule,
            bits=args.bits,
            lag=args.lag,
            workers=args.workers,
            ray=args.ray,
            progress=progress,
        )
    status = run_status(args.out)
    if args.json:
        size = {"stages": len(result.decoder.stages), "max_iterations": result.decoder.max_iterations}
        print_json({"decoder": str(result.path), **size, **status["result"]})
    else:
        _print_run(status)


def _status(args: argparse.Namespace) -> None:
    from ..search import run_status

    status = run_status(args.folder)
    if args.json:
        print_json(status)
        return
    print(f"{args.folder}: a {status['kind']} run, {status['state']}; started {status['created']}.")
    if status["kind"] == "search":
        _print_run(status)
    if status["state"] in ("stopped", "not running"):
        print("The command that started it resumes it.")


def _print_run(status: Mapping[str, Any]) -> None:
    from ._closing import print_result

    seconds, evaluations, result = status["seconds"], status["evaluations"], status["result"]
    rules = f"{evaluations:,} rule{'s' * (evaluations != 1)}"
    print(f"Scored {rules} in {seconds:,.0f} s ({evaluations / max(seconds, 1e-3):,.0f} a second).")
    if status["decoder"]:
        stages = f"{status['stages']} stage{'s' * (status['stages'] > 1)}"
        print(f"Decoder: {status['decoder']} ({stages}, {status['max_iterations']:,} iterations at most)")
    if result:
        print_result(result)
    else:
        _print_history(status["history"][-5:])


def _print_history(rounds: list[dict[str, Any]]) -> None:
    figures = {"fer": ("training FER", ".2e"), "missing": ("orbits to go", ",.0f"), "loss": ("loss", ".4g")}
    shown = {key: figure for key, figure in figures.items() if any(entry.get(key) is not None for entry in rounds)}
    if rounds:
        print_table(
            ["latest rounds", "seconds", "stages", *(title for title, _ in shown.values())],
            (
                [entry["action"], round(entry["seconds"]), entry["stages"]]
                + ["" if entry.get(key) is None else format(entry[key], form) for key, (_, form) in shown.items()]
                for entry in rounds
            ),
        )
