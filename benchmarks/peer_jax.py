"""The whole trial as one XLA program, under jit and vmap.

It takes ospo's short cuts: the price is folded into the last layer, and the oracles compare whole
batches with no sort. Gradients are written out, in layouts that need no large transpose.
"""

import os
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax, random

import trials
from trials import BATCH, FEATURES, HIDDEN, PERIOD, STEPS, Case, Player

PATHS = np.array(trials.grid_paths(), dtype=np.float32)

# Trials under one vmap, and calls in a turn. Wider is no faster on one core.
WIDTH, CALLS = 1, 40

# The last of these compiles the loops whole, in place of dispatching each operation in them. That
# matters most, and works only if nothing in them is handed to a library.
XLA_FLAGS = [
    "--xla_cpu_multi_thread_eigen=false",
    "--xla_cpu_prefer_vector_width=512",
    "--xla_cpu_experimental_ynn_fusion_type=",
    "--xla_cpu_use_xnnpack=false",
    "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000000",
]

# Features end in a 1, for the first layer's bias. Linear: [blocks, items, FEATURES + 1].
# MLP: the last layer [blocks, items, HIDDEN], its bias [blocks, items, 1], and the first layer
# [FEATURES + 1, HIDDEN].
Weights = tuple[Array, ...]


class Model(NamedTuple):
    weights: Weights
    mean: Weights
    square: Weights


class Dual(NamedTuple):
    value: Array
    squares: Array


class State(NamedTuple):
    model: Model
    theta: Dual
    lambda_: Dual
    scaled_mix: Array  # the predicted cost is scaled_mix @ outputs - shift
    shift: Array
    reward: Array
    used: Array
    playing: Array


def oracle(case: Case, cost: Array) -> Array:
    """Costs and decisions are [items, samples]."""
    if not case.knapsack:
        paths = jnp.asarray(PATHS)
        return paths.T[:, (paths @ cost).argmax(0)]
    earlier = np.tri(case.items, k=-1, dtype=bool).T[:, :, None]
    beaten = jnp.where(earlier, cost[:, None] >= cost, cost[:, None] > cost)
    return ((beaten.sum(0) < trials.ACCEPT) & (cost > 0)).astype(cost.dtype)


def mixed(mix: Array, blocks: Array) -> Array:
    return sum(mix[k] * blocks[k] for k in range(len(blocks)))


def forward(weights: Weights, scaled_mix: Array, shift: Array, x: Array) -> tuple[Array, ...]:
    """The costs for x [FEATURES + 1, samples], the last layer's input, and that layer folded."""
    folded = mixed(scaled_mix, weights[0])
    if len(weights) == 1:
        return folded @ x - shift, x.T, folded
    hidden = jnp.maximum(x.T @ weights[2], 0)
    outputs = lax.optimization_barrier(hidden @ folded.T).T
    return outputs + mixed(scaled_mix, weights[1]) - shift, hidden, folded


def train(case: Case, mix: Array, shift: Array, model: Model, batch: Any) -> tuple[Model, None]:
    x, cost, best, rate, epsilon = batch
    predicted, inputs, folded = forward(model.weights, mix, shift, x)
    slope = (oracle(case, 2 * predicted - cost) - best) * (2 / BATCH)
    gradients = [mix[:, None, None] * (slope @ inputs)]
    if case.model == "mlp":
        gradients.append(mix[:, None, None] * slope.sum(1, keepdims=True))
        gradients.append(x @ jnp.where(inputs > 0, slope.T @ folded, 0))
    mean = tuple(0.9 * m + 0.1 * g for m, g in zip(model.mean, gradients, strict=True))
    square = tuple(0.999 * s + 0.001 * g * g for s, g in zip(model.square, gradients, strict=True))
    weights = tuple(
        w - rate * m / (jnp.sqrt(s) + epsilon)
        for w, m, s in zip(model.weights, mean, square, strict=True)
    )
    return Model(weights, mean, square), None


def ascend(dual: Dual, gradient: Array) -> Dual:
    squares = dual.squares + gradient @ gradient
    return Dual(dual.value + trials.DUAL_SCALE * lax.rsqrt(squares) * gradient, squares)


def period(case: Case, history: Any, state: State, given: Any) -> tuple[State, None]:
    """Plays PERIOD rounds, steps the duals and refits."""
    x, outcomes, zeta, scale, rounds, rates, epsilons = given
    cost = forward(state.model.weights, state.scaled_mix, state.shift, x.T)[0]
    decisions = oracle(case, cost).T
    earned = (outcomes * decisions[:, None]).sum(2)
    consumed = earned[:, 1:] if case.knapsack else decisions
    counted = jnp.ones(PERIOD, dtype=bool)
    if case.knapsack:
        within = state.used + jnp.tri(PERIOD) @ consumed <= case.budget * case.horizon
        counted = state.playing & within.all(1)
    reward, spent = state.reward + (earned[:, 0] * counted).sum(), consumed.sum(0)

    theta, lambda_ = ascend(state.theta, spent - PERIOD * case.budget), state.lambda_
    clipped = jnp.maximum(theta.value, 0)
    theta = Dual(clipped / jnp.maximum(1, jnp.linalg.norm(clipped)), theta.squares)
    if case.knapsack:
        mix, shift = jnp.concatenate([jnp.ones(1), -zeta * theta.value]), state.shift
    else:
        lambda_ = ascend(lambda_, spent - PERIOD * (lambda_.value + 1) / 2)
        lambda_ = Dual(lambda_.value.clip(-1, 1), lambda_.squares)
        mix, shift = jnp.ones(1), (lambda_.value + zeta * theta.value)[:, None]

    past_x, past_outcomes = (past.at[rounds].get(mode="promise_in_bounds") for past in history)
    costs = mixed(mix, past_outcomes.transpose(2, 0, 3, 1)) - shift
    best = jax.vmap(partial(oracle, case))(costs)
    batches = (past_x.transpose(0, 2, 1), costs, best, rates, epsilons)
    model, _ = lax.scan(partial(train, case, mix * scale, shift), state.model, batches)
    used = state.used + spent
    return State(model, theta, lambda_, mix * scale, shift, reward, used, counted[-1]), None


def initial_state(case: Case, key: Array) -> State:
    layer = (case.blocks, case.items)
    shapes: list[tuple[tuple[int, ...], int]] = [((*layer, FEATURES + 1), FEATURES)]
    if case.model == "mlp":
        shapes = [
            ((*layer, HIDDEN), HIDDEN),
            ((*layer, 1), HIDDEN),
            ((FEATURES + 1, HIDDEN), FEATURES),
        ]
    weights = tuple(
        random.uniform(random.fold_in(key, at), shape, minval=-1) / fan_in**0.5
        for at, (shape, fan_in) in enumerate(shapes)
    )
    zeros = tuple(map(jnp.zeros_like, weights))
    nothing = jnp.zeros(case.resources)
    dual = Dual(nothing, jnp.float32(1e-30))
    mix, shift = jnp.zeros(case.blocks), jnp.zeros((case.items, 1))
    model = Model(weights, zeros, zeros)
    return State(model, dual, dual, mix, shift, jnp.float32(0), nothing, jnp.bool_(True))


def play(case: Case, seed: Array) -> Array:
    keys = random.split(random.key(seed), 5)
    updates, outputs = case.horizon // PERIOD, case.blocks * case.items
    x = random.normal(keys[0], (case.horizon, FEATURES))
    weights = random.bernoulli(keys[1], shape=(FEATURES, outputs)) / FEATURES**0.5
    noise = 1 + trials.NOISE * random.uniform(keys[2], (case.horizon, outputs), minval=-1)
    outcomes = ((1 + (1 + x @ weights) ** trials.DEGREE) * noise).reshape(
        -1, case.blocks, case.items
    )
    x = jnp.pad(x, ((0, 0), (0, 1)), constant_values=1)

    # What depends on past arrivals alone is worked out for every update at once.
    ends = PERIOD * jnp.arange(1, updates + 1)
    by_period = outcomes.reshape(updates, PERIOD, case.blocks, case.items)
    rewards = outcomes[:, 0].T
    most = (rewards * oracle(case, rewards)).sum(0).reshape(updates, PERIOD).sum(1)
    zetas = most.cumsum() / (ends * case.budget)
    scales = jnp.abs(by_period).sum((1, 3)).cumsum(0) / (ends[:, None] * case.items)
    rounds = (random.uniform(keys[3], (updates, STEPS, BATCH)) * ends[:, None, None]).astype(int)
    step = jnp.arange(1.0, updates * STEPS + 1).reshape(updates, STEPS)
    correction = jnp.sqrt(1 - 0.999**step)
    rates, epsilons = trials.RATE * correction / (1 - 0.9**step), 1e-8 * correction

    given = (x.reshape(updates, PERIOD, -1), by_period, zetas, scales, rounds, rates, epsilons)
    state, _ = lax.scan(partial(period, case, (x, outcomes)), initial_state(case, keys[4]), given)
    used = state.used / case.horizon
    return state.reward / case.horizon + (0 if case.knapsack else used @ (1 - used))


def prepare(case: Case) -> Player:
    seeds = np.arange(CALLS * WIDTH, dtype=np.int32).reshape(CALLS, WIDTH)
    program = jax.jit(jax.vmap(partial(play, case))).lower(seeds[0]).compile()
    program(seeds[0]).block_until_ready()
    return lambda block: [x for row in seeds + block * seeds.size for x in program(row).tolist()]


if __name__ == "__main__":
    os.environ.setdefault("XLA_FLAGS", " ".join(XLA_FLAGS))
    trials.serve(f"JAX {jax.__version__}", prepare)
