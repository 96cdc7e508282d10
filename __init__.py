"""Discover decoding rules for bit flipping LDPC decoders with a few bits a node.

The names listed here are the public API (see docs/python.md). They load on first use, so that `tbf --help` is instant.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.1.0"

if _TYPE_CHECKING:
    from .codes import *  # noqa: F403
    from .decoding import *  # noqa: F403
    from .decoding._sinter import SinterDecoder as SinterDecoder
    from .decoding._sinter import sinter_decoders as sinter_decoders
    from .evaluators import *  # noqa: F403
    from .exports import *  # noqa: F403
    from .reports import *  # noqa: F403
    from .search import *  # noqa: F403

_HOMES = {
    "codes": "Code InputError bicycle_code code_info load_code make_code save_code",
    "evaluators": "Certificate FerPoint WeightCount certify fer FailureGroup Failures failures "
    "TrapGraph TrapProfile Traps traps",
    "search": "OptunaObjective Round SearchResult Space run_search run_status",
    "decoding": "Cascade Decoded Encoded EnergyRule Rule SerialRule Stage SyndromeDecoder TraceStep decode encode "
    "load_decoder",
    "decoding._sinter": "SinterDecoder sinter_decoders",
    "exports": "export show",
    "reports": "Claim Reproduction draw_traps plot_fer report reproduce",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> object:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f".{_HOME_OF[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
