import pytest
from circuit_helpers import generated, unusual_model, working_cascade
from export_helpers import GCC

from tbfsearch import InputError, decode, export, show


@pytest.mark.parametrize("decoder", [working_cascade(), "parallel-bf"])
@pytest.mark.parametrize("model", [generated().detector_error_model(), unusual_model()], ids=["surface", "unusual"])
def test_the_c_goes_from_events_to_observables(run, tmp_path, model, decoder):
    events = model.compile_sampler(seed=1).sample(300)[0].astype(int)
    export(decoder, "c", tmp_path / "d.c", code=model)
    run(*GCC, "-DTBF_MAIN", "-o", "d", "d.c")
    printed = run(tmp_path / "d", stdin="\n".join("".join(map(str, shot)) for shot in events)).stdout
    results = decode(model, decoder, events)
    assert printed.splitlines() == [f"{r.observables} {r.converged:d} {r.iterations} {r.stage}" for r in results]


def test_what_cannot_be_exported(tmp_path):
    for decoder, format, options, message in [
        (working_cascade(), "verilog", {}, "no Verilog for circuits"),
        ("bb288-serial", "verilog", {"code": generated()}, "no Verilog for circuits"),
        (working_cascade(), "c", {}, "needs --code"),
        (working_cascade(), "c", {"code": generated(), "syndromes": True}, "takes detection events"),
    ]:
        with pytest.raises(InputError, match=message):
            export(decoder, format, tmp_path, **options)


def test_the_bounds_are_shown(tmp_path):
    assert "prior LLR, less the median: -0.5, 0.25 [none]" in show(working_cascade(), against="tbfa1")
    assert "priors' levels: $-0.5, 0.25$" in export(working_cascade(), "latex", tmp_path)[0].read_text()
