"""Scores of a decoder: guaranteed correction, frame error rate and trapping sets."""

from ._certify import Certificate, WeightCount, certify
from ._fer import fer
from ._point import FerPoint
from .floor._failures import Failures, failures
from .floor._groups import FailureGroup
from .trapping._profile import TrapGraph, TrapProfile, Traps
from .trapping._traps import traps

__all__ = [
    "Certificate",
    "FailureGroup",
    "Failures",
    "FerPoint",
    "TrapGraph",
    "TrapProfile",
    "Traps",
    "WeightCount",
    "certify",
    "failures",
    "fer",
    "traps",
]
