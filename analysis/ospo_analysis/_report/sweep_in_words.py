"""What was run, in words: the sweep, its problems and its methods."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from .._data.definitions import definitions, effective
from .._data.distinct import ANY_SEED
from .._data.file import ResultsFile
from .._data.keys import (
    CASE,
    METHOD,
    NO_MODEL,
    applies,
    group_rows,
    joined,
    levels,
    plural,
    ranges,
    records,
    value_text,
)
from .._data.results import Results, files_of, names_of, pooled_keys
from .._statistics.metrics import method_keys, problem_keys, telling_keys
from .._statistics.pairs import Cells

Lookup = Callable[[str], str]  # a key's values among some trials, in words; or nothing

_MOST_VALUES = 8
_LOSSES = {
    "spo_plus": "Trains its model on the SPO+ loss, a convex bound on the cost of a wrong decision",
    "ls_cost": "Fits each item's priced reward by least squares",
    "ls_pred": "Fits rewards and consumption by least squares",
    "perturbation_gradient": "Trains its model on a finite difference of the decision's cost",
    "fenchel_young": "Trains its model to repeat the best decisions under random perturbation",
    "log_link": "Fits rewards and consumption, counting each error relative to its size",
    "saa": "Sample average approximation: predicts the mean of past rounds, without features",
    "true_model": "Knows the mean outcome for each round's features, as no real policy can",
    "hindsight": "Sees each round's outcome before it decides, as no real policy can",
    "tuned": "The preset of ospo that combines its best model, training and prices",
    "tuned_v1": "The first version of the tuned preset",
    "tuned_v2": "The second version of the tuned preset",
}
_MODELS = {
    "linear": "a linear model",
    "mlp": "a neural network (MLP)",
    "forest": "a random forest",
    "blend": "a blend of a neural network and other models",
    "robust_blend": "a robust blend of a neural network and other models",
}
_RULES = {
    "mirror": "mirror descent",
    "entropic": "exponentiated gradient",
    "pacing": "mirror descent on the budget that remains",
    "pid": "a PID controller",
    "resolve": "solving again for the budget that remains",
    "fcfs": "no rule: first come, first served",
    "dlp": "the deterministic linear program",
    "bayes": "the Bayes selector",
    "dp": "a dynamic program",
    "marginal": "the expected worth of each resource's last unit",
    "auto": "a dynamic program where one applies, and else by solving again",
}


def _either(words: list[str], joint: str = "or") -> str:
    if words[_MOST_VALUES:]:
        return f"{len(words):,} values from {words[0]} to {words[-1]}"
    return joined(words, joint)


def _examples(results: Results) -> pd.DataFrame:
    """A trial of each cell in each file, since seeds make no difference to the words."""
    return results.distinct.drop_duplicates([*results.keys, *pooled_keys(results), "file"])


def _parts(results: Results, trials: pd.DataFrame) -> Iterator[ResultsFile]:
    """Each file, with the rows of these trials alone."""
    for number, rows in trials.groupby("file")["trial"]:
        file = files_of(results)[number]
        yield replace(file, rows=file.rows.iloc[rows])


def _values(results: Results, trials: pd.DataFrame, key: str) -> list[str]:
    """A key's values among some trials, wherever the config gives them."""
    values: list[object] = []
    for part in _parts(results, trials):
        values += effective(part, key).unique().tolist()
    texts = (value_text(value) for value in values if applies(key, value))
    return [
        text
        for text in dict.fromkeys(texts)
        if text not in ("auto", "none", "[]") or key == "duals.rule"
    ]


def _file_name(text: str) -> str:
    return Path(text).name if text.startswith("/") else text


def _decision(value: Lookup) -> str:
    kind, accept = value("problem.kind"), value("problem.accept")
    if kind == "grid_path":
        size = f"{value('problem.rows')} by {value('problem.columns')}"
        return f"picks a path across a grid of {size} nodes"
    if kind in ("dag", "lp"):
        what = "a path in the graph" if kind == "dag" else "a point of the linear program"
        return f"picks {what} {value('problem.file')}"
    if kind != "knapsack":
        return "makes one decision"
    items = f"{value('problem.items')} items" if value("problem.items") else "the items on offer"
    how_many = "exactly" if value("problem.exactly") == "true" else "at most"
    capacity = value("problem.capacity")
    most = f"{how_many} {accept} of" if accept and accept != "1000000" else "some of"
    return f"accepts {most} {items}" + (f", up to a weight of {capacity}" if capacity else "")


def _data(value: Lookup) -> str:
    kind = value("data.kind")
    if kind == "polynomial":
        return (
            f"Outcomes are synthetic: a polynomial of degree {value('degree')} in "
            f"{value('data.features')} random features, with noise {value('noise')}."
        )
    if generator := value("data.generator"):
        return f"Rounds are drawn by the generator {generator}."
    if kind == "requests":
        return f"Requests arrive at random, from the types in {value('data.file')}."
    order = {"shuffle": ", shuffled by the seed", "file": ", in its own order"}
    file = value("data.file")
    return f"Rounds come from the log {file}{order.get(value('data.order'), '')}." if file else ""


def _budget(value: Lookup) -> str:
    period = "" if value("resources.period") == "none" else value("resources.period")
    bounds = {
        "resources.upper": "at most {} a round on average",
        "resources.total": "at most {} in a period" if period else "at most {} in all",
        "resources.lower": "at least {} a round on average",
        "resources.limits": "within a polyhedron",
        "resources.radius": "within a ball of radius {}",
    }
    limits = [text.format(value(key)) for key, text in bounds.items() if value(key)]
    if not limits:
        return (
            "Any budgets are the generator's." if value("data.generator") else "There is no budget."
        )
    count = value("resources.count")
    resources = f"each of {count} resources" if count not in ("", "1") else "each resource"
    if value("resources.consumption") == "identity":
        resources = "each edge" if value("problem.kind") in ("grid_path", "dag") else "each item"
    ending = {
        "hard": "A round that would overdraw is rejected, and play goes on."
        if value("resources.overdraw") == "reject"
        else f"The budget is hard: overdrawing it ends the {'period' if period else 'trial'}.",
        "soft": "The budget is soft: play goes on when it is overdrawn.",
    }
    mode = ending.get(
        value("resources.mode"), "The budget is hard in some trials, and soft in others."
    )
    if period:
        mode += f" The bounds start afresh every {period} rounds."
    if soft := value("resources.soft").strip("[]"):
        mode += f" Those of resource {soft} are targets, which hold only at the end."
    return f"The use of {resources} must be {' and '.join(limits)}. {mode}"


def _problem(value: Lookup) -> str:
    aim = {"minimize": ", to minimise its cost", "maximize": ", to maximise its reward"}
    known = value("feedback.known").strip("[]").replace(", ", " and the ")
    seen = {"chosen": "the outcomes of the items that it chose", "total": "its decision's total"}
    extras = {
        "utility.kind": "The objective includes a {} utility of the average consumption.",
        "feedback.delay": "Outcomes are seen {} rounds late.",
        "data.drift": "The outcomes drift by {} over the horizon.",
        "data.history": "It first learns from a history ({}).",
        "data.forecast": "It has a forecast ({}).",
    }
    sentences = [
        f"In each of {value('horizon')} rounds, a method {_decision(value)}"
        f"{aim.get(value('problem.sense'), '')}.",
        _data(value),
        _budget(value),
        known and f"A method knows the {known} before it decides.",
        f"It sees only {seen[value('feedback.kind')]}." if value("feedback.kind") in seen else "",
        *(text.format(value(key)) for key, text in extras.items() if value(key) not in ("", "0")),
    ]
    return " ".join(filter(None, sentences))


def problems_in_words(results: Results) -> list[tuple[str, str]]:
    """The name and the description of each case or data set."""
    keys, trials = problem_keys(results), _examples(results)
    groups, problems = group_rows(trials, keys)
    entries = []
    for number, problem in enumerate(records(problems, keys)):

        def value(key: str, own: pd.DataFrame = trials[groups == number]) -> str:
            return _either(list(map(_file_name, _values(results, own, key))))

        entries.append((names_of(results).describe(problem), _problem(value)))
    return entries


def _method(results: Results, trials: pd.DataFrame) -> str:
    losses = levels(trials, "loss")
    text = "; or ".join(
        _LOSSES.get(loss, f"Uses the plug-in {_file_name(loss)}") for loss in losses
    )
    models = [
        _MODELS.get(each, _file_name(each)) for each in levels(trials, "model") if each != NO_MODEL
    ]
    text += f", with {_either(models)}." if models else "."
    is_built_in = bool(models) or set(losses) <= set(_LOSSES)
    if is_built_in and _values(results, trials, "feedback.known") == ["[reward, consumption]"]:
        text = "Learns nothing, since it knows each outcome before it decides."
    rules = [_RULES.get(each, each) for each in _values(results, trials, "duals.rule")]
    if rules and is_built_in:  # a policy sets its own prices
        text += f" Its prices are set by {_either(rules)}."
    entries = (definitions(part, METHOD).values() for part in _parts(results, trials))
    own = {key for each in entries for entry in each for key in entry}
    keys = sorted(own - {"loss", "model", "policy", "duals.rule"})
    changes = [
        f"{key} = {_either(list(map(_file_name, each)))}"
        for key in keys
        if (each := _values(results, trials, key))
    ]
    return text + (f" It has {'; '.join(changes)}." if changes else "")


def methods_in_words(results: Results) -> list[tuple[str, str]]:
    """The name and the description of each named method, or else of each loss."""
    key = METHOD if METHOD in results.distinct else "loss"
    groups = _examples(results).groupby(key, sort=False)
    return [
        (names_of(results).value_label(key, name), _method(results, trials))
        for name, trials in groups
    ]


def sweep_in_words(results: Results) -> str:
    cells, trials = Cells.of(results), results.distinct
    methods, settings = int(cells.methods().max()) + 1, int(cells.settings().max()) + 1
    seeds = set(trials["seed"]) - {ANY_SEED}
    text = f"{plural(methods, 'method')} ran in {plural(settings, 'setting')}"
    text += f", on {'seeds' if len(seeds) > 1 else 'seed'} {ranges(seeds)}." if seeds else "."
    keys = [
        k
        for k in [*telling_keys(results), *pooled_keys(results), *method_keys(results)]
        if k not in (CASE, METHOD, "loss")
    ]
    axes = [
        f"{key} ({_either([names_of(results).value_label(key, each) for each in values], 'and')})"
        for key in keys
        if len(values := levels(trials, key)) > 1
    ]
    return text + (f" The sweep varies {_either(axes, 'and')}." if axes else "")
