"""Our decoders in sinter. Importing this module needs sinter, so the packages list it only on demand."""

from typing import Any

from ..codes._load import load_code
from ..codes.circuits._stim import import_quantum
from ..core._arrays import Array
from ._cascade import Cascade
from ._events import EventDecoder
from ._load import SHIPPED, DecoderLike, load_decoder

try:
    from sinter import CompiledDecoder, Decoder
except ImportError:  # the classes can still be imported and listed; using one says what to install
    CompiledDecoder = Decoder = object


class SinterDecoder(Decoder):  # type: ignore[misc]
    """A `sinter.Decoder` for `custom_decoders`, from anything that `load_decoder` takes. `joint` is `load_code`'s.

    Sinter counts a shot as failed if its observables are wrong. A shot that is left stuck has those of the last guess.
    """

    def __init__(self, decoder: DecoderLike, *, joint: bool = False) -> None:
        import_quantum("sinter", "SinterDecoder")
        self.decoder = load_decoder(decoder)
        self.joint = joint

    def compile_decoder_for_dem(self, *, dem: Any) -> Any:
        return _Compiled(EventDecoder(load_code(dem, joint=self.joint), self.decoder))


class _Compiled(CompiledDecoder):  # type: ignore[misc]
    def __init__(self, decoder: EventDecoder) -> None:
        self._decoder = decoder

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array | None:
        return self._decoder.predict(bit_packed_detection_event_data).words


def sinter_decoders() -> dict[str, SinterDecoder]:
    """The built-in decoders for circuits, by name: `--custom_decoders_module_function tbfsearch:sinter_decoders`."""
    shipped = (load_decoder(path.stem) for path in sorted(SHIPPED.glob("*.json")))
    return {each.name: SinterDecoder(each) for each in shipped if isinstance(each, Cascade) and each.prior_bounds}
