"""A paper's table: methods by settings, with the best in bold."""

import numpy as np
import pandas as pd

from .._data.keys import capitalized, group_rows, records, value_text
from .._data.results import Results, names_of, tuning_of
from .._numbers import Integers, decimals_showing, interval, number
from .._statistics.caveats import caveat_columns, warn_if_unfair
from .._statistics.estimator import Estimator
from .._statistics.metrics import UNSTATED, telling_keys
from .._statistics.overruns import overruns_of
from .._statistics.pairs import counts_of
from .._statistics.samples import CONFIDENCE
from .._statistics.standings import Standings
from .._statistics.summary import described
from .captions import opening, overrun_text, remarks
from .sheet import Column, Sheet

SPREADS = ("se", "interval", "none")
_MOST_ACROSS = 6  # settings; more become rows, unless the methods are more still


def table_frame(standings: Standings) -> pd.DataFrame:
    frame = standings.cells.table.copy()
    frame["statistic"] = standings.estimator.name
    frame = frame.assign(**counts_of(standings.results, standings.samples))
    frame["value"], frame["low"], frame["high"] = standings.estimate
    frame["standard_error"] = standings.samples.standard_error()
    frame["best"] = standings.best()
    if tuning := tuning_of(standings.results):
        for key in tuning.keys:
            frame[key] = standings.cells.column(key)
    frame = frame.assign(**caveat_columns(standings.results, standings.estimator.metric))
    return described(frame, standings.results, standings.estimator)


def table(
    results: Results,
    metric: str | None = None,
    *,
    statistic: str = "auto",
    confidence: float = CONFIDENCE,
) -> pd.DataFrame:
    """A row for each method in each setting, with its value, interval and standard error.

    `best` marks a setting's best method and those that are not clearly worse.
    """
    estimator = Estimator.for_tests(results, metric, statistic, confidence)
    warn_if_unfair(results, estimator.metric)
    return table_frame(Standings.of(results, estimator))


def _named_groups(standings: Standings, keys: list[str]) -> tuple[Integers, list[str]]:
    names = names_of(standings.results)
    groups, values = group_rows(standings.cells.table, keys)
    return groups, [names.capitalized(names.describe(each)) for each in records(values, keys)]


def _split_keys(standings: Standings) -> tuple[list[str], list[str]]:
    """The keys of the settings that stand side by side, and those of the table's sections."""
    cells, keys = standings.cells.table, telling_keys(standings.results)
    across = sorted(keys, key=lambda key: -cells[key].nunique(dropna=False))[:1]
    down = [key for key in keys if key not in across]
    sizes = [len(group_rows(cells, each)[1]) for each in (across, down, keys)]
    return (across, down) if sizes[0] * sizes[1] == sizes[2] else (keys, [])


def _entries(standings: Standings, spread: str) -> tuple[list[str], list[str]]:
    """Each cell's value and spread. One much steadier than the rest has more decimals."""
    values, lows, highs = (each.tolist() for each in standings.estimate)
    places, errors = standings.decimals.tolist(), standings.samples.standard_error().tolist()
    spreads = [""] * len(values)
    for cell, error in enumerate(errors if spread != "none" else ()):
        if (own := decimals_showing(error, places[cell])) is not None:
            places[cell] = own
            ends = interval(lows[cell], highs[cell], own)
            spreads[cell] = f"± {number(error, own)}" if spread == "se" else ends
    return list(map(number, values, places)), spreads


def _caption(standings: Standings, spread: str) -> str:
    results, estimator = standings.results, standings.estimator
    spreads = {
        "se": "± gives the standard error.",
        "interval": f"Brackets give {estimator.level} bootstrap intervals.",
    }
    better = standings.by_sense("lower", "higher") or "a lower cost or a higher reward"
    direction = "" if estimator.metric.better == UNSTATED else f"; {better} is better"
    bold = "Bold marks the best method in each setting"
    if standings.comparisons:
        bold += f", and those not clearly worse ({standings.correction})"
    sentences = [
        f"{opening(results, estimator.metric)}{direction}.",
        estimator.explain(results),
        spreads.get(spread, "") if standings.samples.sizes.max() > 1 else "",
        f"{bold}." if standings.best().any() else "",
        standings.seeds_note(),
        standings.oracles_note(),
        standings.equivalence_note(),
        *remarks(results, estimator.metric),
    ]
    return " ".join(filter(None, sentences))


def _overrun_columns(standings: Standings, cells: list[int], heading: str) -> list[Column]:
    """What stands beside a column of values in which some method is disqualified."""
    overruns = overruns_of(standings.results, standings.estimator.metric)
    if not overruns.disqualified[[cell for cell in cells if cell >= 0]].any():
        return []
    return [
        Column(
            capitalized(name.replace("_", " ")) + (f" ({heading})" if heading else ""),
            [overrun_text(name, means[cell]) if cell >= 0 else "" for cell in cells],
        )
        for name, means in overruns.measures.items()
    ]


def table_sheet(standings: Standings, spread: str = "se", rows: str | None = None) -> Sheet:
    """`rows` is "methods" or "settings"; by default, methods unless the settings are many."""
    across, down = _split_keys(standings)
    section, sections = _named_groups(standings, down)
    method, methods = standings.rows()
    setting, settings = _named_groups(standings, across)
    settings = [each or standings.estimator.metric.title for each in settings]
    if rows == "settings" or (rows is None and len(settings) > max(_MOST_ACROSS, len(methods))):
        corner, row, labels, column, headings = "Setting", setting, settings, method, methods
    else:
        corner, row, labels, column, headings = "Method", method, methods, setting, settings

    shown = np.flatnonzero(method >= 0)
    grid = np.full((len(sections) * len(labels), len(headings)), -1)
    grid[section[shown] * len(labels) + row[shown], column[shown]] = shown
    kept = np.flatnonzero((grid >= 0).any(axis=1)).tolist()
    values, spreads = ([*each, ""] for each in _entries(standings, spread))  # -1 gives a blank
    best = [*standings.best().tolist(), False]
    columns = []
    for heading, cells in zip(headings, grid[kept].T.tolist(), strict=True):
        columns.append(
            Column(
                heading,
                [values[cell] for cell in cells],
                bold=[best[cell] for cell in cells],
                spreads=[spreads[cell] for cell in cells],
            )
        )
        columns += _overrun_columns(standings, cells, heading if len(headings) > 1 else "")
    return Sheet(
        [Column(corner, [labels[each % len(labels)] for each in kept], numeric=False)],
        columns,
        _caption(standings, spread),
        [sections[each // len(labels)] for each in kept] if down else (),
    )


def choices_sheet(results: Results) -> Sheet | None:
    """What `tune` chose, if it was used."""
    if not (tuning := tuning_of(results)):
        return None
    names, choices = names_of(results), tuning.choices
    settings = [names.describe(each) for each in records(choices, telling_keys(results))]
    methods = [names.describe(each) for each in records(choices, tuning.method_keys)]
    labels = [Column("Setting", settings, numeric=False), Column("Method", methods, numeric=False)]
    values = [
        Column(key, list(map(value_text, choices[key].tolist())), choices[key].dtype.kind in "iuf")
        for key in tuning.keys
    ]
    caption = "The values that tuning chose."
    if "candidates" in choices:
        values.append(Column("Candidates", list(map(str, choices["candidates"]))))
        caption = "The values that tuning chose, and how many candidates it chose among."
    return Sheet([each for each in labels if any(each.cells)], values, caption)
