"""`tbf code`."""

import argparse
import sys
from typing import TYPE_CHECKING, Any

from ._options import CODE_HELP, Commands, add_command, add_matrix_options, code_of, count
from ._output import Progress, print_json

if TYPE_CHECKING:
    from ..codes import Code


def register(commands: Commands) -> None:
    summary = "inspect, convert or construct a code"
    actions = commands.add_parser("code", help=summary, description=summary).add_subparsers(
        required=True, metavar="ACTION"
    )
    info = add_command(actions, "info", "show a code's parameters", _info)
    info.add_argument("code", metavar="CODE", help=CODE_HELP)
    info.add_argument("--distance", type=count, metavar="D", help="prove the minimum distance, up to D")
    add_matrix_options(info)

    convert = add_command(actions, "convert", "write a matrix in another format", _convert)
    convert.add_argument("code", metavar="CODE", help=CODE_HELP)
    _add_output(convert)
    add_matrix_options(convert)

    make = add_command(actions, "make", "construct a regular quasi-cyclic or a bivariate bicycle code", _make)
    make.add_argument("--column-weight", type=count, metavar="N", help="block rows (default: 3)")
    make.add_argument("--row-weight", type=count, metavar="N", help="block columns")
    make.add_argument("--circulant", type=count, metavar="SIZE", help="n is SIZE × the row weight")
    make.add_argument("--girth", type=count, metavar="G", help="at least this girth (default: 8)")
    make.add_argument("--distance", type=count, metavar="D", help="at least this minimum distance")
    make.add_argument("--seed", type=count, metavar="N", help="the same seed gives the same code")
    make.add_argument("--minutes", type=float, metavar="M", help="give up after this long (default: 10)")
    bicycle = make.add_argument_group("a quantum bivariate bicycle code instead, with Hx = [A | B]")
    bicycle.add_argument("--bicycle", type=count, nargs=2, metavar=("L", "M"), help="the orders of x and y")
    bicycle.add_argument("--a", metavar="POLYNOMIAL", help="A, such as x^3+y+y^2")
    bicycle.add_argument("--b", metavar="POLYNOMIAL", help="B, such as y^3+x+x^2")
    bicycle.add_argument("--rounds", type=count, metavar="R", help="write its memory experiment, as a .stim circuit")
    bicycle.add_argument("--p", type=float, metavar="P", help="the probability of each fault in that circuit")
    _add_output(make)


def _add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="PATH", help="the file to write")
    parser.add_argument("--format", help="alist, qc, mtx, dense, csv, npy, npz, mat or dem (default: by PATH)")


def _info(args: argparse.Namespace) -> None:
    from ..codes import code_info

    code = code_of(args)
    with Progress() as progress:
        info = code_info(code, distance=args.distance, progress=progress)
    if args.json:
        print_json(info)
    else:
        for name, value in (_circuit_rows(info) if "detectors" in info else _code_rows(info)).items():
            print(f"{name:<19}{value}")


def _circuit_rows(info: dict[str, Any]) -> dict[str, Any]:
    rows = {
        "faults": f"{info['n']:,}, of which a shot has {info['mean_faults']:.3g} on average",
        "detectors": f"{info['m']:,} are used, of {info['detectors']:,}",
        "observables": f"{info['observables']:,}",
        "rounds": info["rounds"] or "not known",
    }
    rows |= _graph_rows(info)
    if info.get("codeword"):
        rows["logical error"] = rows.pop("lightest codeword")
    return rows


def _graph_rows(info: dict[str, Any]) -> dict[str, Any]:
    rows = {
        "girth": info["girth"] or "no cycle",
        "column weights": ", ".join(map(str, info["column_weights"])),
        "row weights": ", ".join(map(str, info["row_weights"])),
    }
    if "distance" in info:
        rows["minimum distance"] = info["distance"] or f"at least {info['distance_at_least']}"
    if info.get("codeword"):
        rows["lightest codeword"] = " ".join(map(str, info["codeword"]))
    return rows


def _code_rows(info: dict[str, Any]) -> dict[str, Any]:
    from ..codes._puncturing import ranges_text

    k = info["k"]
    rows = {
        "n": f"{info['n']:,}",
        "m": f"{info['m']:,}",
        "k": "not computed" if k is None else f"{k:,}",
        "rate": "not computed" if k is None else f"{k / info.get('sent', info['n']):.4f}",
    }
    if "punctured" in info:
        rows["punctured"] = f"{ranges_text(info['punctured'])}; the rate is that of the {info['sent']:,} bits sent"
    rows |= _graph_rows(info)
    if "logical_qubits" in info:
        rows["k"] += " (n − rank H, as a classical code)"
        rows = {"logical qubits": f"{info['logical_qubits']:,}"} | rows
        rows["rate"] = f"{info['logical_qubits'] / info['n']:.4f} (logical qubits / n)"
        if "distance" in info:
            found = rows["minimum distance"] if info["logical_qubits"] else "none"
            rows["minimum distance"] = f"{found} (the lightest logical error of this Pauli type; no stabiliser counts)"
        if info.get("codeword"):
            rows["logical error"] = rows.pop("lightest codeword")
    return rows


def _convert(args: argparse.Namespace) -> None:
    _save(code_of(args), args)


def _make(args: argparse.Namespace) -> None:
    from ..codes import InputError, bicycle_code, make_code
    from ..codes._save import CSS_FORMATS, output_format

    names = "column_weight", "row_weight", "circulant", "girth", "distance", "seed", "minutes"
    given = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    bicycle = [option is not None for option in (args.bicycle, args.a, args.b)]
    if args.rounds is not None or args.p is not None or args.out.lower().endswith(".stim"):
        if given or not all(bicycle) or args.rounds is None or args.p is None or args.format is not None:
            raise InputError("a circuit needs --bicycle, --a, --b, --rounds, --p and --out, and no other option")
        _make_circuit(args)
        return
    format = output_format(args.out, args.format)  # a wrong name should not cost the search
    if all(bicycle) and not given:
        if format not in CSS_FORMATS:
            raise InputError(f"{args.out}: a quantum code has two matrices, so it needs a .npz or .mat file")
        code: Code = bicycle_code(args.bicycle[0], args.bicycle[1], args.a, args.b)
    elif not any(bicycle) and given.keys() >= {"row_weight", "circulant"}:
        with Progress() as progress:
            code = make_code(**given, progress=progress)
    else:
        raise InputError(
            "code make needs either --row-weight and --circulant, for a quasi-cyclic code, "
            "or --bicycle, --a and --b alone, for a bivariate bicycle code"
        )
    _save(code, args)


def _make_circuit(args: argparse.Namespace) -> None:
    from ..codes.constructions._bicycle_circuit import bicycle_circuit
    from ..core._files import write_file

    x_order, y_order = args.bicycle
    write_file(args.out, bicycle_circuit(x_order, y_order, args.a, args.b, rounds=args.rounds, p=args.p))
    if args.json:
        print_json({"path": args.out, "format": "stim", "rounds": args.rounds, "p": args.p})
    else:
        print(f"Wrote {args.out}: stim, {args.rounds:,} rounds at p = {args.p:g}", file=sys.stderr)


def _save(code: "Code", args: argparse.Namespace) -> None:
    from ..codes import save_code
    from ..codes._code import is_quantum, priors_of
    from ..codes._save import CSS_FORMATS, output_format

    format = output_format(args.out, args.format)
    save_code(code, args.out, format=format)
    if priors_of(code) is not None:
        if format != "dem":
            print(f"tbf: note: {args.out} lacks the priors and observables; a .dem file holds them", file=sys.stderr)
    elif is_quantum(code) and format not in CSS_FORMATS:
        print(f"tbf: note: {args.out} lacks the stabilisers; a .npz or .mat file holds both matrices", file=sys.stderr)
    if args.json:
        print_json({"path": args.out, "format": format, "n": code.n, "m": code.m})
    else:
        print(f"Wrote {args.out}: {format}, n = {code.n:,}, m = {code.m:,}", file=sys.stderr)
