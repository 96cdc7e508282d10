"""Figures and reports."""

from ._claim import Claim, Reproduction
from ._curves import plot_fer
from ._reproduce import reproduce
from ._trap_drawings import draw_traps
from .run._report import report

__all__ = ["Claim", "Reproduction", "draw_traps", "plot_fer", "report", "reproduce"]
