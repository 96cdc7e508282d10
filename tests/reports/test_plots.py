import math
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from export_helpers import random_energy_rule
from matplotlib.figure import Figure

from helpers import random_stage, tbf
from tbfsearch import Cascade, InputError, Stage, fer, load_decoder, plot_fer
from tbfsearch.decoding.table._rule import count_triples
from tbfsearch.reports._curves import curves_of, draw_fer
from tbfsearch.reports.run._rule_grids import rule_sheets


@pytest.fixture(scope="module")
def points():
    return fer("tanner155", "tbfa1", [0.04, 0.001, 0.03], frames=2000, workers=1)


def test_a_point_without_failures_is_a_bound_off_the_curve(points):
    draw_fer(points, None, figure := Figure())
    curve, *_, bound = figure.axes[0].lines
    np.testing.assert_equal(curve.get_xydata(), [[0.001, math.nan], [0.03, points[2].fer], [0.04, points[0].fer]])
    assert bound.get_xydata().tolist() == [[0.001, pytest.approx(1 - 0.025 ** (1 / 2000))]]
    (arrow,) = figure.axes[0].texts
    assert (arrow.xyann, arrow.xy) == (tuple(bound.get_xydata()[0]), (0.001, 0))
    bars = [segment[:, 1] for segment in figure.axes[0].collections[0].get_segments()]
    np.testing.assert_allclose(bars, [[p.low, p.high] for p in (points[2], points[0])])


def test_an_estimate_far_below_its_upper_end_is_a_bound(points):
    assert replace(points[0], fer=1e-9, low=1e-10, high=1e-6).only_bound
    assert not replace(points[0], fer=1e-6, low=2.5e-8, high=5.6e-6).only_bound


def test_no_two_decoders_share_a_colour(points):
    draw_fer([replace(points[0], decoder=f"d{number}") for number in range(40)], None, figure := Figure())
    assert len({line.get_color() for line in figure.legends[0].legend_handles}) == 40


def test_two_decoders_of_one_name_are_two_curves(points):
    assert [(name, len(curve)) for name, curve in curves_of(points * 2)] == [("tbfa1", 3), ("tbfa1 (2)", 3)]


@pytest.mark.parametrize(
    ("given", "label", "scale"),
    [({"ebn0": [5, 4]}, "Eb/N0 (dB)", "linear"), ({"rber": [0.04, 0.06]}, "raw bit error rate", "log")],
)
def test_both_rates_are_drawn_against_the_axis_that_was_chosen(given, label, scale):
    points = fer("tanner155", "tbfa1", **given, frames=500, workers=1)
    draw_fer(points, None, figure := Figure())
    for axes, rate in zip(figure.axes, ("fer", "ber"), strict=True):
        assert (axes.get_xlabel(), axes.get_xscale()) == (label, scale)
        places = zip(*given.values(), points, strict=True)
        assert axes.lines[0].get_xydata().tolist() == [[place, getattr(point, rate)] for place, point in places]


def test_a_decoder_has_a_curve_for_each_kind_of_read(points):
    soft = [replace(point, channel="gaussian", levels=2, alpha=2 * point.alpha) for point in points]
    assert [name for name, _ in curves_of(points + soft)] == ["tbfa1, hard bits", "tbfa1, 2 levels"]


def test_names_stay_text_whatever_the_settings(points, tmp_path):
    name = r"_a $\nonsense{$ 雪"
    named = [replace(point, decoder=name) for point in points]
    with matplotlib.rc_context({"text.usetex": True}):
        assert plot_fer(named, str(tmp_path / "a.svg"), title="$x^$") == tmp_path / "a.svg"
    assert name in (tmp_path / "a.svg").read_text()


def test_the_command_draws_and_keeps_its_json(tmp_path):
    ran = tbf("fer", "tanner155", "tbfa1", "--alpha", 0.001, "--frames", 100, "--plot", tmp_path / "a.PNG", "--json")
    assert ran.json["points"][0]["failures"] == 0
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "cause"), [("a.txt", "does not end in"), ("file/a.png", "is a file")])
def test_a_bad_path_is_refused_before_the_work(tmp_path, name, cause):
    (tmp_path / "file").touch()
    ran = tbf("fer", "tanner155", "tbfa1", "--alpha", 0.001, "--frames", "1e15", "--plot", tmp_path / name)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_no_points_are_refused(tmp_path):
    with pytest.raises(InputError, match="points"):
        plot_fer([], tmp_path / "a.png")


def grids(cascade):
    for draw in rule_sheets(cascade):
        draw(figure := Figure())
        assert figure.get_figheight() < 11.7
        *meshes, _key = (each.get_array() for each in figure.axes[0].collections if each.get_array() is not None)
        yield from meshes


def test_the_grid_of_tbfa1_is_its_table():
    unsatisfied = count_triples(3)[:, :2].sum(1)
    strong, weak = grids(load_decoder("tbfa1"))
    assert strong.tolist() == [np.array([0, 0, 1, 3])[unsatisfied].tolist()]
    assert weak.tolist() == [np.array([0, 2, 3, 3])[unsatisfied].tolist()]


@pytest.mark.parametrize(("gamma", "stages", "states"), [(3, 55, 2), (8, 12, 2), (4, 2, 4)])
def test_every_cell_is_drawn_once(gamma, stages, states):
    rng = np.random.default_rng(gamma)
    cascade = Cascade([random_stage(rng, gamma, symmetric=states == 2) for _ in range(stages)])
    cells = [stage.rule.table[:states, *count_triples(gamma).T].ravel() for stage in cascade.stages]
    np.testing.assert_equal(np.hstack(list(grids(cascade))), cells)


def test_energy_rules_are_drawn_after_the_tables_with_every_number():
    rng = np.random.default_rng(0)
    rules = [random_energy_rule(rng, 2, [{"weight": 2}, {}]), random_energy_rule(rng, 8, [{}, {"weight": 5}])]
    _, *sheets = rule_sheets(Cascade([Stage(rules[0], 7), *load_decoder("tbfa1").stages, Stage(rules[1], 9)]))
    meshes = []
    for draw in sheets:
        draw(figure := Figure())
        meshes += [each.get_array() for each in figure.axes[0].collections if each.get_array() is not None]
    for row, rule in enumerate(rules):
        drawn = [mesh[row].compressed().tolist() for mesh in meshes]
        wanted = [list(rule.checks), list(rule.slack), [rule.lowest, rule.highest, rule.near, rule.far], [rule.start]]
        wanted += [np.ravel(rule.next).tolist(), *(np.ravel(entry.bias).tolist() for entry in rule.classes)]
        assert sorted(filter(None, drawn)) == sorted(wanted)
