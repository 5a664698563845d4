"""configs/bike.yaml on the UCI Bike Sharing log (Fanaee-T and Gama, 2013)."""

import io

import pandas as pd
import pytest
from scipy import optimize, sparse

DAYS, HOURS, BUDGET = 731, 6, 600


@pytest.fixture
def log(shared_data):
    return pd.read_csv(shared_data / "bike_hour.csv")


@pytest.fixture
def bike(source, shared_data):
    return source / "configs/bike.yaml", f"data.file={shared_data / 'bike_hour.csv'}"


def test_rounds_are_the_days_of_the_log(ospo, bike, log):
    result = ospo("trial", *bike, "data.order=file", "report.offline_bound=false")
    played = pd.read_csv(io.StringIO(result.stdout))
    decisions = played[[f"decision_{hour}" for hour in range(24)]].to_numpy()
    assert list(played)[4:28] == [f"decision_{hour}" for hour in range(24)]
    assert decisions.sum(axis=1).max() == HOURS
    log["day"] = pd.factorize(log.dteday)[0]
    for column, logged in [("reward", "casual"), ("consumption_1", "registered")]:
        hours = log.pivot(index="day", columns="hr", values=logged)[: len(played)]
        assert not decisions[hours.isna().to_numpy()].any()
        assert list((hours.fillna(0) * decisions).sum(axis=1)) == list(played[column])


def test_the_budget_binds_and_learning_narrows_the_gap(ospo, bike, log):
    rows = range(len(log))
    days = sparse.coo_matrix(([1.0] * len(log), (pd.factorize(log.dteday)[0], rows)))
    best = optimize.linprog(
        -log.casual / DAYS,
        sparse.vstack([days, sparse.coo_matrix(log.registered / DAYS)]),
        [HOURS] * DAYS + [BUDGET],
        bounds=(0, 1),
    )
    assert best.ineqlin.marginals[-1] < -0.1

    ospo("run", *bike, "-o", "bike.h5", "loss=spo_plus,saa,hindsight", "model=linear", "seed=1..2")
    trials = pd.read_csv(io.StringIO(ospo("export", "bike.h5").stdout))
    assert list(trials.offline_bound) == pytest.approx([-best.fun] * 6, rel=1e-5)
    assert list(trials.horizon) == [DAYS] * 6
    assert list(trials.infeasibility) == [0] * 6
    gap = trials.groupby("loss").offline_gap.mean()
    assert 0 < gap.hindsight < gap.spo_plus < gap.saa
