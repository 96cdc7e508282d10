"""Figures and reports."""

from ._curves import plot_fer
from ._trap_drawings import draw_traps
from .paper._claim import Claim
from .paper._reproduce import Reproduction, reproduce
from .run._report import report

__all__ = ["Claim", "Reproduction", "draw_traps", "plot_fer", "report", "reproduce"]
