"""Rules, cascades, kernels and the comparison decoders."""

from ._cascade import Cascade
from ._decode import Decoded, decode
from ._encode import Encoded, encode
from ._load import load_decoder
from ._stage import Stage
from ._syndromes import SyndromeDecoder
from ._trace import TraceStep
from .energy._rule import EnergyRule
from .serial._rule import SerialRule
from .table._rule import Rule

__all__ = [
    "Cascade",
    "Decoded",
    "Encoded",
    "EnergyRule",
    "Rule",
    "SerialRule",
    "Stage",
    "SyndromeDecoder",
    "TraceStep",
    "decode",
    "encode",
    "load_decoder",
]
