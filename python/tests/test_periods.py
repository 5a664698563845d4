"""Periods, soft targets and max-min fairness in live decisions."""

import numpy as np
import pytest

import ospo

HORIZON, PERIOD = 47, 10


def make(**options):
    return ospo.Policy(
        horizon=HORIZON,
        data={"features": 1},
        problem={"items": 2, "accept": 1},
        resources={"total": [2, 1], "period": PERIOD, "soft": [2]},
        utility={"kind": "max_min", "prices": [1, 3]},
        **options,
    )


@pytest.mark.parametrize(("known", "delay"), [([], 0), (["consumption"], 4), ([], 12)])
@pytest.mark.parametrize("rule", ["mirror", "entropic", "pacing", "pid", "resolve", "marginal"])
def test_a_policy_restored_after_every_call_plays_the_same(rule, known, delay):
    options = {"duals.rule": rule, "schedule.period": 3, "feedback.delay": delay}
    options |= {"feedback.known": known} if known else {}
    draw = np.random.default_rng(1)
    reward, consumption = draw.uniform(1, 2, (HORIZON, 2)), draw.uniform(0, 1, (HORIZON, 2, 2))
    plays = []
    for restores in (False, True):
        policy, play = make(loss="ls_pred", **options), []
        for t in range(HORIZON - 7):
            policy = ospo.Policy.restore(policy.save()) if restores else policy
            play += list(policy.decide([1], consumption=consumption[t] if known else None))
            policy = ospo.Policy.restore(policy.save()) if restores else policy
            if t >= delay:
                play += [policy.observe(reward[t - delay], consumption[t - delay]), *policy.prices]
        plays.append(play)
    assert plays[0] == plays[1]
    assert np.isfinite(plays[0]).all()


def greedy():
    return make(**{"duals.rule": "fcfs", "feedback.known": ["reward"]})


def play(policy, spend):
    taken = policy.decide([1], reward=[1, 0]).sum()
    return taken, policy.observe(consumption=[[spend, 0], [5, 0]])


def test_an_overdraft_ends_its_period_and_only_the_last_one_ends_play():
    policy = greedy()
    for _ in range(HORIZON // PERIOD):
        rounds = [play(policy, 1) for _ in range(PERIOD)]
        assert rounds == [(1, True)] * 2 + [(1, False)] + [(0, False)] * (PERIOD - 3)
    assert play(policy, 1.4) == (1, True)  # the last period's share
    with pytest.raises(ospo.BudgetSpent):
        play(policy, 0.01)


def test_an_earlier_overdraft_does_not_spend_the_last_period():
    policy = greedy()
    for t in range(HORIZON):
        play(policy, 3 if t == 0 else 0)
    with pytest.raises(ospo.HorizonReached):
        play(policy, 0)
