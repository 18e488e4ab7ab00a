import numpy as np
import pandas as pd
import pytest
from conftest import best_entropy, best_subset, logdet, program

import mesp

ODD_NAMES = ["a,b", 'say "x"', "--keep", "3", "1-2", "#1", "東京\n", "NA"]


def test_numbers_cross_bit_for_bit(c, readings, frame, tmp_path):
    def figures(data, **keywords):
        result = mesp.evaluate(data, [1, 2], threads=1, **keywords)
        return result.lower_bound, result.remaining_variances.tolist()

    np.save(tmp_path / "c.npy", c)
    direct = program("evaluate", tmp_path / "c.npy", "--subset=2,3", "--threads=1", "--json")
    named = pd.DataFrame(c, index=frame.columns, columns=frame.columns)
    strided = np.kron(c, np.ones((2, 2)))[::2, ::2]
    for data in (c, np.asfortranarray(c), c.astype(">f8"), strided, named, tmp_path / "c.npy"):
        assert figures(data) == (direct["lower_bound"], direct["remaining_variances"])
    assert figures(frame, observations=True) == figures(readings, observations=True)


@pytest.mark.parametrize("kind", ["matrix", "wide", "long"])
def test_odd_names_survive(frame, kind):
    frame.columns = ODD_NAMES
    data = {
        "matrix": frame.cov(),
        "wide": frame,
        "long": frame.reset_index().melt("date", var_name="site"),
    }[kind]
    for names in (ODD_NAMES[:4], ODD_NAMES[4:]):
        result = mesp.evaluate(data, names, observations=kind != "matrix")
        assert sorted(result.names) == sorted(names)
        assert result.site_names == ODD_NAMES or kind == "long"
        assert result.lower_bound == pytest.approx(np.linalg.slogdet(frame[names].cov())[1])


def test_an_integer_is_never_a_name(frame):
    frame.columns = [7, 6, 5, 4, 3, 2, 1, 100]
    for data, observations in ((frame, True), (frame.cov(), False)):
        assert mesp.evaluate(data, [1], observations=observations).names == [6]
        assert mesp.evaluate(data, ["1"], observations=observations).selected == [6]
        with pytest.raises(mesp.InputError, match='write "100"'):
            mesp.evaluate(data, [100], observations=observations)


@pytest.mark.parametrize("labelled", [False, True])
def test_indices_count_dropped_sites(frame, c, labelled):
    frame.iloc[5:, 1] = np.nan
    data = frame if labelled else frame.to_numpy()
    cost = np.arange(8.0)
    rules = {"sites": {"name": frame.columns, "cost": cost}, "require": ["cost<=12"]}
    best = best_entropy(c, 3, lambda k: 1 not in k and 4 in k and sum(k) <= 12)
    with pytest.warns(mesp.MespWarning) as notes:
        result = mesp.solve(data, 3, observations=True, keep=[4], **rules)
        by_rows = mesp.solve(data, 3, observations=True, keep=[4], constraints=(cost, 12))
        left = mesp.evaluate(data, [7], observations=True).remaining_variances
        with pytest.raises(mesp.InputError, match="index 1 was dropped"):
            mesp.solve(data, 3, observations=True, keep=[1])
    assert "`max_missing`" in str(notes[0].message) and notes[0].filename == __file__
    assert (result.selected, result.dropped, by_rows.selected) == (best, [1], best)
    assert result.names == list(frame.columns[best])
    assert by_rows.names == (result.names if labelled else [])
    assert np.isnan(left[1]) and left[7] == pytest.approx(0, abs=1e-9)


def test_dates_and_layouts(frame):
    monthly = frame.resample("MS").mean().cov()
    long = frame.reset_index().melt("date", var_name="site")
    tables = [
        (frame, {}),
        (frame.reset_index(), {}),
        (frame.tz_localize("Asia/Tokyo"), {}),
        (frame.to_period("D"), {}),
        (frame.assign(junk=1.5), {"ignore_columns": [8]}),
        (long, {}),
        (long.astype({"site": "category", "value": "Float64"}), {}),
        (long.set_index(["site", "date"]), {}),
        (long.set_axis([2, 0, 1], axis=1), {"site_column": 1, "time_column": 0, "value_column": 2}),
        (frame.T, {"layout": "by-site"}),
    ]
    for table, keywords in tables:
        with pytest.warns(mesp.MespWarning):
            result = mesp.solve(table, 2, observations=True, every="month", **keywords)
        assert result.names == list(frame.columns[best_entropy(monthly, 2)])
        assert result.lower_bound == pytest.approx(logdet(monthly, result.selected))


def test_a_plain_frame_gives_no_warning(frame, recwarn):
    for data in (frame, frame.reset_index(), frame.reset_index(drop=True).iloc[::2]):
        assert mesp.solve(data, 2, observations=True).site_names == list(frame.columns)
    assert not recwarn.list


def test_tables_are_matched_by_name(frame, c):
    sites = pd.DataFrame({"cost": np.arange(8), "old": np.arange(8) < 2}, index=frame.columns)
    best = best_entropy(c, 3, lambda k: sum(k) <= 8 and min(k) < 2)
    rules = ["cost<=8", "old>=1"]
    assert mesp.solve(frame.cov(), 3, sites=sites[::-1], require=rules).selected == best
    a = (sites * [1, -1])[::-1].T
    assert mesp.solve(frame.cov(), 3, constraints=(a, [8, -1])).selected == best
    with pytest.raises(mesp.InputError, match="different orders"):
        mesp.solve(frame.cov()[::-1], 3)


def test_masked_readings_are_missing(readings):
    masked = np.ma.masked_array(readings, mask=np.eye(90, 8))
    with pytest.warns(mesp.MespWarning, match="dropped 8 of 90"):
        result = mesp.solve(masked, 3, observations=True, missing="drop-rows")
    assert result.lower_bound == pytest.approx(logdet(np.cov(readings[8:].T), result.selected))


def test_models_and_features():
    points = np.random.default_rng(2).uniform(0, 10, size=(9, 2))
    c = 2 * np.exp(-np.linalg.norm(points[:, None] - points, axis=2) / 3) + 0.1 * np.eye(9)
    model = {"model": "exponential", "range": 3, "sill": 2, "nugget": 0.1}
    table = pd.DataFrame(points, columns=["u", "v"], index=list("abcdefghi"))
    for data, keywords in [
        (table, {"coordinates": ["u", "v"]}),
        (table, {"coordinates": [0, 1]}),
        (table, {"features": True}),
        (points, {"features": True}),
        (points, {}),
    ]:
        result = mesp.solve(data, 3, **model, **keywords)
        assert result.lower_bound == pytest.approx(logdet(c, best_entropy(c, 3)))
        assert result.names == (list(table.index[result.selected]) if data is table else [])
    filtered = pd.DataFrame(points, columns=["x", "y"]).iloc[2:].copy()
    assert mesp.evaluate(filtered, [0, 1], **model).names == [2, 3]
    filtered.iloc[3] = np.nan
    with pytest.raises(mesp.InputError, match="not a number"):
        mesp.solve(filtered, 2, features=True)
    assert mesp.solve(points, 2, features=True).selected == best_entropy(points @ points.T, 2)


def test_criteria(c, readings):
    inverse = np.linalg.inv(c)
    result = mesp.solve(c, 3, criterion="information")
    assert result.selected == best_subset(lambda k: logdet(c, k) + logdet(inverse, k), range(8), 3)
    assert (result.criterion, result.information) == ("information", result.lower_bound / 2)

    result = mesp.solve(c, 2, criterion="targets", targets=[0, 1])
    best = best_subset(lambda k: logdet(c, k) - logdet(c, [0, 1, *k]), range(2, 8), 2)
    assert result.selected == best

    x = readings[:7, :3]
    for prior, given in ((0.5 * np.eye(3), 0.5), (c[:3, :3], c[:3, :3])):
        result = mesp.solve(x, 4, features=True, criterion="d-optimal", prior=given)
        best = best_subset(lambda k: np.linalg.det(prior + x[[*k]].T @ x[[*k]]), range(7), 4)
        assert result.selected == best
    result = mesp.solve([[1, -1], [1, 0], [1, 1]], 4, features=True, criterion="d-optimal",
                        replicates=2)
    assert result.selected == [0, 0, 2, 2]
