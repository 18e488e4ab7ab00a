import numpy as np
import pytest
from conftest import best_entropy
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

import mesp
from mesp import MaxEntropySelector


@pytest.mark.filterwarnings("ignore")
def test_check_estimator():
    check_estimator(MaxEntropySelector())


def test_in_a_pipeline(frame, c):
    frame = frame.set_axis(["id", "time", "year", "x", "y", "total", "flag", "7"], axis=1)
    best = best_entropy(c, 3)
    target = frame.iloc[:, best].sum(axis=1)
    pipeline = make_pipeline(MaxEntropySelector(3), LinearRegression()).fit(frame, target)
    assert list(pipeline[0].get_feature_names_out()) == list(frame.columns[best])
    assert pipeline.score(frame, target) == pytest.approx(1)
    assert MaxEntropySelector(1, keep=["7"]).fit(frame).result_.selected == [7]


@pytest.mark.parametrize("correlation", [False, True])
def test_predict_is_least_squares(frame, correlation):
    selector = MaxEntropySelector(3, correlation=correlation).fit(frame)
    chosen = frame.loc[:, selector.get_support()]
    expected = LinearRegression().fit(chosen, frame).predict(chosen)
    for given in (frame, frame.where(frame.isin(chosen)), chosen, chosen.iloc[:, ::-1]):
        np.testing.assert_allclose(selector.predict(given), expected, atol=1e-9)
    with pytest.raises(ValueError, match="the chosen ones"):
        selector.predict(frame.loc[:, ~selector.get_support()].iloc[:, :3])


def test_a_dropped_column_keeps_its_place(readings, c):
    readings[3:, 0] = np.nan
    with pytest.warns(mesp.MespWarning):
        selector = MaxEntropySelector(3, method="heuristic").fit(readings)
    assert list(selector.get_support(indices=True)) == best_entropy(c, 3, lambda k: 0 not in k)
    assert list(np.isnan(selector.predict(readings)).any(axis=0)) == [True] + 7 * [False]


def test_no_subset_is_an_error(readings):
    with pytest.raises(ValueError, match="infeasible"):
        MaxEntropySelector(3, options={"constraints": (np.ones(8), 2)}).fit(readings)
