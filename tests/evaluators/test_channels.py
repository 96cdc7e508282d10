"""The channels' numbers, and measured channels as users keep them."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tbfsearch import InputError, load_code
from tbfsearch.evaluators._channel_choice import channels_of
from tbfsearch.evaluators._channel_table import measured_channel
from tbfsearch.evaluators._channels import BinarySymmetric, Gaussian, best_bounds

CODE = load_code("tanner155")
COUNTS = [[900, 80], [3000, 19], [6000, 1]]
TABLE = ((0.09, 0.008), (0.3, 0.0019), (0.6, 0.0001))


def test_eb_n0_uses_the_rank_and_not_the_rows():
    (channel,) = channels_of(CODE, ebn0=3)
    assert channel.sigma**2 == pytest.approx(1 / (2 * 64 / 155 * 10**0.3))
    assert channel.alpha == pytest.approx(stats.norm.sf(1 / channel.sigma))
    assert channels_of(CODE, rber=channel.alpha)[0].sigma == pytest.approx(channel.sigma)


def test_es_n0_leaves_the_rate_out_of_the_noise(caplog):
    (channel,) = channels_of(CODE, esn0=1)
    assert channel.sigma**2 == pytest.approx(1 / (2 * 10**0.1))
    assert channels_of(CODE, ebn0=channel.ebn0)[0].sigma == pytest.approx(channel.sigma)
    assert "Es/N0 + 3.8415 dB" in caplog.text


def test_capacities_are_the_known_ones():
    """Rate 1/2 needs α below 0.110, or Eb/N0 above 0.187 dB."""
    assert BinarySymmetric(0.110028).capacity() == pytest.approx(0.5, abs=1e-5)
    channel = Gaussian.at_ebn0(0.187, 0.5)
    assert channel.capacity() == pytest.approx(0.5, abs=1e-4)
    by_levels = [channel.capacity(best_bounds(channel, levels)) for levels in range(1, 9)]
    assert by_levels[0] == pytest.approx(BinarySymmetric(channel.alpha).capacity())
    assert np.all(np.diff([*by_levels, 0.5]) > 0)


@pytest.mark.parametrize(("rber", "levels"), [(0.013, 2), (0.1, 4), (0.0005, 8)])
def test_no_other_step_carries_more_information(rber, levels):
    channel = Gaussian.at_rber(rber)
    bounds = best_bounds(channel, levels)
    np.testing.assert_allclose(bounds, bounds[0] * np.arange(1, levels))
    assert all(channel.capacity(tuple(np.multiply(bounds, f))) < channel.capacity(bounds) for f in (0.97, 1.03))


def test_a_measured_channel_gets_noisier_as_the_gaussian_one_that_it_measures():
    gaussian, bounds = Gaussian.at_rber(0.01), (0.3, 0.6)
    (measured,) = channels_of(CODE, channel=gaussian.shares(bounds))
    assert gaussian.noisier(3).alpha == pytest.approx(0.03)
    np.testing.assert_allclose(measured.noisier(3).table, gaussian.noisier(3).shares(bounds), rtol=1e-6)
    assert channels_of(CODE, channel=[measured.table]) == [measured]


def test_a_measured_channel_gives_its_shares_and_llrs():
    levels = channels_of(CODE, channel=COUNTS)[0].on(CODE).draw(1_000_000 // CODE.n, 3)
    assert stats.chisquare(np.bincount(levels.symbols.ravel()), levels.symbols.size * np.ravel(TABLE)).pvalue > 0.001
    np.testing.assert_allclose(levels.llrs, [math.log(right / wrong) for right, wrong in COUNTS], rtol=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "900 80\n3000 19\n6000 1\n",
        "# read at 85 °C\nright,wrong\n0.09,8e-3\n0.3,0.0019\n0.6,0.0001\n",
        "errors;correct\r\n0,8;9\r\n0,19;30\r\n0,01;60\r\n",
        "level\tright\twrong\n0\t900\t80\n1\t3000\t19\n2\t6000\t1\n",
        "level,right,wrong\n2,6000,1\n1,3000,19\n0,900,80\n",
        "1 900 80\n2 3000 19\n3 6000 1\n",
        "level,total,wrong,right\n0,980,80,900\n1,3019,19,3000\n2,6001,1,6000\n",
        "V1,V2\n900,80\n3000,19\n6000,1\n",
        "Chip seven\n900,80\n3000,19\n6000,1\n",
        "right and wrong bits of a chip\n900 80\n3000 19\n6000 1\n",
        "chip,7,page,3\nlevel,wrong,right\n-,bits,bits\n0,80,900\n1,19,3000\n2,1,6000\n",
        "level  wrong bits  right bits\n0 80 900\n1 19 3000\n2 1 6000\n",
        '"wrong" "right"\n"1" 80 900\n"2" 19 3000\n"3" 1 6000\n',
        "level,#wrong,#right,error rate\n0,80,900,8.2%\n1,19,3000,0.6%\n2,1,6000,0%\n",
        "wrong (%);right (%)\n0,8;9\n0,19;30\n0,01;60\n",
        "9% 0.8%\n30% 0.19%\n% a comment\n60% 0.01%\n",
        "right;wrong\n9.000;0.800\n30;0.190\n60;0.010\n",
        'note,right,wrong\n"lot 7, hot",900,80\nb,3000,19\nc,6000,1\n',
        "level\tnote\tright\twrong\n0\t\t900\t80\n1\ta b\t3000\t19\n2\t\t6000\t1\n",
        "level\t\tright\twrong\n0\t\t900\t\t80\n1\t\t3000\t19\n2\t\t6000\t1\n",
        pd.DataFrame(COUNTS, ["weak", "fair", "strong"], ["right", "wrong"]).to_csv(),
        pd.DataFrame(COUNTS, columns=["right", "wrong"]).rename_axis("level").reset_index().to_csv(),
        pd.DataFrame(COUNTS).to_csv(),
        pd.DataFrame(COUNTS).to_csv(index=False),
        pd.DataFrame(COUNTS, columns=["right", "wrong"]).to_csv(),
    ],
)
def test_a_file_is_read_in_its_usual_layouts(text, tmp_path):
    (tmp_path / "reads.csv").write_text(text, encoding="utf-8")
    assert channels_of(CODE, channel=tmp_path / "reads.csv")[0].table == TABLE


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False, ["right", "wrong"]])
def test_two_levels_are_read_from_a_data_frames_file(index, header, tmp_path):
    pd.DataFrame([[90, 9], [900, 1]]).to_csv(tmp_path / "reads.csv", index=index, header=header)
    assert channels_of(CODE, channel=tmp_path / "reads.csv")[0].table == ((0.09, 0.009), (0.9, 0.001))


@pytest.mark.parametrize(
    ("header", "is_skipped"), [("wrong,right", False), ("a,b", True), ("errors by level of chip 7", True)]
)
def test_a_header_is_reported_as_skipped_unless_it_names_the_columns(header, is_skipped, tmp_path, caplog):
    rows = "10,90\n1,900\n" if not is_skipped else "90,10\n900,1\n"
    (tmp_path / "levels.csv").write_text(f"{header}\n{rows}")
    measured_channel(tmp_path / "levels.csv")
    assert ("skipped the title" in caplog.text) == is_skipped


def test_arrays_and_data_frames_are_tables(tmp_path):
    np.save(tmp_path / "reads.npy", COUNTS)
    frame = pd.DataFrame(np.fliplr(COUNTS), columns=["wrong", "right"])
    assert channels_of(CODE, channel=frame)[0].table == TABLE
    several = channels_of(CODE, channel=[tmp_path / "reads.npy", np.array(COUNTS), frame])
    assert [channel.table for channel in several] == [TABLE] * 3
    assert measured_channel(frame.assign(level=["weak", "fair", "strong"])).table == TABLE
    assert measured_channel(pd.DataFrame(COUNTS)).table == TABLE
    with pytest.raises(InputError, match="its columns are cells, FBC"):
        measured_channel(pd.DataFrame(COUNTS, columns=["cells", "FBC"]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no numbers"),
        ("900 80\n3000\n", "line 2: has 1 entries"),
        ("900\n3000\n", "has 1 column, but"),
        ("900 80 5\n3000 1 5\n", "has 3 columns"),
        ("900 80\n3000 -1\n", "-1 for the wrong bits of level 1"),
        ("900 80\nnan 1\n", "nan for the right bits of level 1"),
        ("900 0\n3000 0\n", "no wrong bits"),
        ("80 900\n19 3000\n", "97.5% of its bits are wrong"),
        ("0.9 0.1\n0.999 0.001\n", "each row adds up to 1"),
        ("6000 1\n900 80\n", "level 0, the first row, is the least reliable"),
        ("bits,errors\n980,80\n3019,19\n", "name one 'right' and one 'wrong'"),
        ("900 80\n" * 9, "has 9 rows"),
        ("level,right,wrong\n0,900,\n1,3000,19\n", "line 2: has no number under one of the names"),
        ("right,wrong\n0,38,200,170\n1,951,400,140\n", "line 2: has 4 entries where 2"),
        ("cells FBC\n980 80\n3019 19\n", "its columns are cells, FBC"),
        ("level,#cells,#errors\n0,980,80\n1,3019,19\n", "its columns are level, cells, errors"),
        ("level,cells,FBC,remark\n0,980,80\n1,3019,19\n", "its columns are level, cells, FBC, remark"),
        ("46900 0.1855\n951540 0.00015\n", "look like rates"),
        ("right,wrong\n38200,18.55%\n951400,0.015%\n", "look like rates"),
        ("38.200 8.700\n951.400 140\n", "line 1: '38.200' may have a thousands separator"),
        ('right,wrong\n"38,200","8,700"\n"1,951,400","1,400"\n', "thousands separator"),
        ("level,right,wrong\n0,38,200,870\n1,951,400,140\n", "line 2: has 4 entries where 3"),
        ("0,900,80,near the threshold\n1,3000,19,\n", "line 1: may be a title, or a row with a remark"),
        ("70 475700\n4350 19100\n19100 4350\n476600 70\n", "as voltage bins are"),
        ("level,right,wrong\nweak,900,80\nstrong,3000,19\ntotal,3900,99\n", "last row is the sum"),
        ("level,right,wrong\nweak,900,80\nstrong,3000,19\nweak,800,90\nstrong,2900,9\n", "repeats a level"),
        ("level,right,wrong\n0,900,many\n1,3000,19\n", "'many' in the column wrong"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(text, cause, tmp_path):
    (tmp_path / "reads.txt").write_text(text)
    with pytest.raises(InputError, match=f"reads.txt.*{cause}"):
        channels_of(CODE, channel=tmp_path / "reads.txt")
