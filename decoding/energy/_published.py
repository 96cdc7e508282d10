"""Known decoders as energy rules."""

from ._rule import ZONES, EnergyRule


def majority_flipping() -> EnergyRule:
    """Parallel bit flipping for any column weights: flip when more checks are unsatisfied than satisfied."""
    return EnergyRule(
        checks=[-1, -1, 1, 1],
        classes=[{"bias": [[0, 0]]}],
        slack=[0],
        lowest=1,
        highest=1,
        near=1,
        far=1,
        start=0,
        next=[[0] * ZONES],
    )
