"""The tables of `summary` and `slopes` for a reader: rounded, and with no empty column."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from .._data.keys import METHOD, applies, floats, value_label, varying_within
from .._data.results import Results, names_of
from .._numbers import decimals_for, interval, number
from .._statistics.estimator import Estimator
from .._statistics.pairs import pair_noun, pairing_words
from .captions import opening, overrun_text, remarks, subject
from .sheet import Column, Sheet

_STATISTICS = {"mean": "mean", "median": "median", "iqm": "IQM", "ratio_of_means": "ratio of means"}


def _percent(share: float) -> str:
    """Only none is 0%, and only all is 100%."""
    if not math.isfinite(share):
        return ""
    return f"{100 * share if share in (0, 1) else min(max(100 * share, 1), 99):.0f}%"


def _key_columns(table: pd.DataFrame, label: Callable[[str, Any], str]) -> list[Column]:
    keys = list(table.columns[: table.columns.tolist().index("seeds")])
    if METHOD in keys:  # its label stands for its loss and its model
        keys = [k for k in keys if k not in ("loss", "model") or varying_within(table, METHOD, k)]
    columns = []
    for key in keys:
        values = table[key].tolist()
        text = {value: label(key, value) for value in set(values) if applies(key, value)}
        cells = [text.get(value, "") for value in values]
        columns.append(Column(key, cells, table[key].dtype.kind in "iuf"))
    return columns


def _value_columns(table: pd.DataFrame, level: str) -> list[Column]:
    decimals = decimals_for(floats(table, "high") - floats(table, "low"))

    def numbers(heading: str, name: str, sign: str = "") -> Column:
        return Column(heading, [number(value, decimals, sign) for value in table[name].tolist()])

    def intervals(prefix: str, sign: str = "") -> Column:
        ends = zip(table[f"{prefix}low"].tolist(), table[f"{prefix}high"].tolist(), strict=True)
        return Column(f"{level} interval", [interval(*each, decimals, sign) for each in ends])

    def counts(name: str) -> Column:
        return Column(name, [str(count) for count in table[name].tolist()])

    sizes = [counts(name) for name in ("seeds", "instances") if name in table]
    if "slope" in table:
        fits = Column("line fits", ["yes" if each else "no" for each in table["fits"]], False)
        return [*sizes, counts("horizons"), numbers("slope", "slope"), intervals(""), fits]
    first, *others = (numbers(text, name) for name, text in _STATISTICS.items() if name in table)
    columns = [*sizes, first, intervals(""), *others]
    if "outliers" in table and table["outliers"].any():
        columns.append(counts("outliers"))
    for name in table.filter(["infeasibility", "rounds_played"]).columns:
        means = [overrun_text(name, value) for value in table[name].tolist()]
        columns.append(Column(name.replace("_", " "), means))
    if "disqualified" in table:
        marks = ["yes" if each else "" for each in table["disqualified"]]
        columns.append(Column("disqualified", marks, numeric=False))
    if "baseline" in table:
        columns.append(Column("baseline", table["baseline"].tolist(), numeric=False))
        if ((table["pairs"] > 0) & (table["pairs"] != table.get("trials", table["seeds"]))).any():
            columns.append(counts("pairs"))
        columns += [numbers("difference", "difference", "+"), intervals("difference_", "+")]
        columns.append(Column("won", [_percent(share) for share in table["won"].tolist()]))
    return columns


def _sentences(results: Results, table: pd.DataFrame, estimator: Estimator) -> list[str]:
    about, title = subject(results, estimator.metric), opening(results, estimator.metric)
    intervals = f"with {estimator.level} bootstrap intervals"
    if "slope" in table:
        return [
            f"Exponent of the horizon in the {about}, {intervals}.",
            estimator.explain(results),
            "An exponent describes the trend only where a line fits the points on logarithmic "
            "scales, which takes three horizons.",
        ]
    if "iqm" in table and "instances" not in table:
        sentences = [f"{title} over seeds, {intervals}. IQM is the interquartile mean."]
    else:
        sentences = [
            f"{title}, {intervals}.",
            estimator.explain(results),
        ]
    if "pairs" in table and table["pairs"].any():
        won = f"; won is the share of {pair_noun(results)}s on which the row does strictly better."
        sentences.append(
            f"The difference is the row less its baseline, paired by {pairing_words(results)}"
            + (won if table["won"].notna().any() else ".")
        )
    return sentences


def summary_sheet(
    results: Results,
    table: pd.DataFrame,
    confidence: float,
    label: Callable[[str, Any], str] = value_label,
) -> Sheet:
    """`label` spells a key's value."""
    estimator = Estimator.for_tests(
        results, table.attrs["metric"], table.attrs["statistic"], confidence
    )
    names = names_of(results)
    keys = _key_columns(table, lambda key, value: label(key, names.shortened(key, value)))
    labels, values = (
        [column for column in columns if any(column.cells)]
        for columns in (keys, _value_columns(table, estimator.level))
    )
    sentences = [*_sentences(results, table, estimator), *remarks(results, estimator.metric)]
    return Sheet(labels, values, " ".join(filter(None, sentences)))
