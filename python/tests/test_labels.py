"""A policy matches labelled arrays by name, and takes options of any type."""

import collections
import decimal
import fractions
import pickle
import types
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import ospo

FEATURES, ITEMS, RESOURCES = ["sun", "rain", "wind"], ["tea", "ice", "jam"], ["cpu", "ram"]
OPTIONS = {"horizon": 60, "loss": "ls_pred", "data.features": 3, "problem.items": 3}


def shuffled(table, draw):
    return table.iloc[tuple(draw.permutation(size) for size in table.shape)]


def as_dict(table):
    return table.to_dict("index") if table.ndim == 2 else table.to_dict()


def as_rows(table):
    return [table.loc[name] for name in RESOURCES] if table.ndim == 2 else table


@pytest.mark.parametrize("form", [lambda table: table, as_dict, as_rows])
def test_labels_in_any_order_give_the_decisions_of_plain_arrays(form):
    draw = np.random.default_rng(1)
    plain = ospo.Policy(OPTIONS, resources={"upper": [0.4, 0.9], "mode": "soft"})
    upper = pd.Series([0.4, 0.9], RESOURCES)
    named = ospo.Policy(OPTIONS, resources={"upper": upper, "mode": "soft"})
    for t in range(50):
        x, use = pd.Series(draw.uniform(size=3), FEATURES), draw.uniform(size=(2, 3))
        pay = pd.Series(x.to_numpy() - 0.3, [f"pay_{item}" for item in ITEMS])
        use = pd.DataFrame(use, RESOURCES, [f"{item} use" for item in ITEMS])
        given = [x, pay] if t == 0 else [shuffled(x, draw), shuffled(pay, draw)]
        assert named.decide(form(given[0])).tolist() == plain.decide(x.to_numpy()).tolist()
        named.observe(form(given[1]), form(shuffled(use, draw)))
        plain.observe(pay.to_numpy(), use.to_numpy())
        named = pickle.loads(pickle.dumps(named)) if t % 2 else ospo.Policy.restore(named.save())
    assert named.prices.tolist() == plain.prices.tolist() and plain.prices.any()
    assert named.names["features"] == tuple(FEATURES) and plain.names == {}


def test_a_regions_names_come_first(tmp_path):
    (tmp_path / "e.csv").write_text("a,b\nb,c\na,c\n")
    problem = {"kind": "dag", "file": tmp_path / "e.csv"}
    policy = ospo.Policy(horizon=5, loss="saa", problem=problem, feedback={"known": "reward"})
    assert policy.names == {"items": ("a->b", "b->c", "a->c")}
    with pytest.raises(ospo.BadInput, match="reward lacks 'a->b' and has the unknown 'b->a'"):
        policy.decide(reward={"a->c": 9, "b->a": 1, "b->c": 1})
    assert policy.decide(reward={"r_a->c": 9, "r_a->b": 1, "r_b->c": 1}).tolist() == [0, 0, 1]


def test_other_labels_are_refused_and_a_refused_call_sets_none():
    policy = ospo.Policy(OPTIONS, resources={"upper": [5, 5, 5]})
    with pytest.raises(ospo.BadInput):
        policy.decide({"a": 1, "b": np.nan, "c": 3})
    policy.decide(dict.fromkeys(FEATURES, 1))
    use = pd.DataFrame(np.eye(3), ITEMS, [*RESOURCES, "gpu"])
    with pytest.raises(ospo.BadInput, match="has the items in its rows; transpose it"):
        policy.observe(dict.fromkeys(ITEMS, 1), use)
    policy.observe(dict.fromkeys(ITEMS, 1), use.T)
    for labels, message in [
        (FEATURES[:2], "lacks 'wind'; the features are 'sun', 'rain', 'wind'"),
        (["a", "b", "c"], "has the unknown 'a', 'b', 'c'"),
        ([*FEATURES, "sun"], "repeats a label"),
    ]:
        with pytest.raises(ospo.BadInput, match=message):
            policy.decide(pd.Series(1, labels))


def per_item():
    keys = {"loss": "saa", "data.per_item": True, "problem.accept": 3, "feedback.known": "reward"}
    return ospo.Policy(OPTIONS | keys)


def test_row_numbers_and_each_rounds_own_items_go_by_position():
    for index in ([0, 1, 2, 2, 3, 4], list("abcdef"), ["j11", "j12", "j13", "j22", "j21", "j23"]):
        log = pd.DataFrame(1.0, index, FEATURES).assign(pay=[1, -1, 1, -1, 1, -1])
        policy = per_item()
        for rows in (log[:3], log[3:]):
            assert (policy.decide(rows[FEATURES], reward=rows["pay"]) == (rows["pay"] > 0)).all()
            policy.observe()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"present": pd.Series([True, None, True])}, "present has NaN"),
        ({"present": pd.Series([True, None, True], dtype="boolean")}, "present has NaN"),
        ({"present": np.ma.masked_equal([1, 0, 1], 0)}, "present has masked entries"),
        ({"present": [0, 2, 1]}, "not their positions"),
        ({"present": [0, 1]}, "not their positions"),
        ({"reward": np.ma.masked_equal([1, 99, 1], 99)}, "reward has masked entries"),
    ],
)
def test_what_is_missing_or_no_mask_is_refused(keys, message):
    with pytest.raises(ospo.BadInput, match=message):
        per_item().decide(np.ones((3, 3)), **{"reward": [1, 1, 1]} | keys)


def test_sparse_features_and_a_masked_absent_item():
    reward = np.ma.masked_equal([1, 99, 1], 99)
    decision = per_item().decide(scipy.sparse.eye(3), present=[1, 0, 1], reward=reward)
    assert decision.tolist() == [1, 0, 1]


def test_a_forecast_is_matched_by_its_labels():
    keys = {"horizon": 20, "loss": "tuned", "problem": {"items": 2, "accept": 1}}
    keys |= {"resources": {"total": 5}, "feedback": {"known": ["reward", "consumption"]}}
    reward = pd.DataFrame({"a": [9, 1], "b": [2, 4]}, ["rich", "poor"])
    use = pd.DataFrame({"a": [1, 2], "b": [3, 1]}, ["rich", "poor"])
    rates = pd.DataFrame({"rich": [0.7] * 20, "poor": 0.1})
    plain = ospo.Forecast(reward=reward.values, consumption=use.values, rates=rates.values)
    named = ospo.Forecast(
        reward=reward, consumption=use.iloc[::-1, ::-1], rates=rates.iloc[:, ::-1]
    )
    one, other = (ospo.Policy(keys, forecast=each).prices.tolist() for each in (plain, named))
    assert one == other and one[0] > 0


def test_any_sequence_mapping_and_number_is_an_option():
    upper = collections.deque([decimal.Decimal("2.5"), fractions.Fraction(1, 4), np.array(3)])
    resources = types.MappingProxyType({"upper": upper})
    odd = ospo.Policy(collections.UserDict(horizon=decimal.Decimal("1E+1"), resources=resources))
    assert odd.save() == ospo.Policy(horizon=10, resources={"upper": [2.5, 0.25, 3]}).save()


def test_a_pickle_of_release_1_1_0_goes_on_and_takes_labels():
    path = Path(__file__).parents[2] / "tests/fixtures/release_1_1_0_policy.pickle"
    policy, decision = pickle.loads(path.read_bytes())
    assert policy.decide(dict(zip(FEATURES, [0.9, 0.1, 0.5], strict=True))).tolist() == decision
    assert policy.rounds == 20 and policy.names == {"features": tuple(FEATURES)}
