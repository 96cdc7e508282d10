"""What a found decoder is compared with, and the α to search at when the job names none."""

from collections.abc import Callable

from ..codes._code import Code
from ..decoding._cascade import Cascade
from ..decoding._decoder import Decoder
from ..decoding._load import PUBLISHED, load_cascade, load_decoder
from ..decoding.rivals._strong import strong_rivals
from ..evaluators._curve import measure_curves
from ..evaluators._direct import direct_fer
from ..executors._executor import Executor

_KNEE_FER, _KNEE_FRAMES = 0.02, 1024
_TABLE_ALPHAS = [float(f"{digit}e-{power}") for power in range(1, 8) for digit in (5, 3, 2, 1.5, 1, 0.7)]
_FINE_ALPHAS = [
    float(f"{digit}e-{power}") for power in range(1, 8) for digit in (5, 4, 3, 2.5, 2, 1.5, 1.2, 1, 0.8, 0.6)
]
_ENERGY_REACH = 0.6  # good bit flipping decoders work up to about this part of the α that min-sum does
_TUNING_SEED, _TUNING_ERRORS = -1, 100  # no user's seed, so a rival is not tuned on the noise that it is scored on


def published_decoders(code: Code) -> list[Cascade]:
    """The paper's decoders that can decode this code, the best first."""
    return [load_cascade(name, code) for name in (PUBLISHED if code.column_weights == [3] else ["parallel-bf"])]


def tuned_rivals(
    executor: Executor, code: Code, alpha: float, seconds: float, progress: Callable[[str], None]
) -> list[Decoder]:
    """GDBF with momentum in both forms, and offset min-sum: each with the best of a few settings, tried for `seconds`.

    The likeliest setting stays unless another is clearly better.
    """
    families = [[load_decoder(name) for name in names] for names in strong_rivals(code).values()]
    plan = [(decoder, seconds / len(decoders)) for decoders in families for decoder in decoders]
    curves, rivals = iter(measure_curves(executor, code, plan, [alpha], _TUNING_ERRORS, _TUNING_SEED, progress)), []
    for decoders in families:
        points = [next(curves)[0] for _ in decoders]
        best = min(range(len(points)), key=lambda index: points[index].high)
        rivals.append(decoders[best if points[best].high < points[0].fer else 0])
    return rivals


def default_alpha(executor: Executor, code: Code, energy: bool) -> float:
    """Where the best published table rule starts to work, or for energy rules somewhat below where offset min-sum does.

    Min-sum is the guide there because, unlike bit flipping, it needs no tuning to the code.
    """
    if not energy:
        return _knee(executor, code, published_decoders(code)[0], _TABLE_ALPHAS)
    min_sum = load_decoder(strong_rivals(code)["offset-min-sum"][0])
    reach = _ENERGY_REACH * _knee(executor, code, min_sum, _FINE_ALPHAS)
    return min(_FINE_ALPHAS, key=lambda alpha: abs(alpha / reach - 1))


def _knee(executor: Executor, code: Code, decoder: Decoder, alphas: list[float]) -> float:
    """The first of the falling `alphas` at which it loses at most one frame in fifty. Hopeless ones get few frames."""

    def works(alpha: float, frames: int, fer: float) -> bool:
        return direct_fer(executor, code, decoder, alpha, frames, None, 0, lambda line: None).fer <= fer

    return next((a for a in alphas if works(a, 16, 0.5) and works(a, _KNEE_FRAMES, _KNEE_FER)), alphas[-1])
