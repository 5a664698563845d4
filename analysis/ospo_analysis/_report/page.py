"""A sweep as one self-contained page: the finding, figures, tables, config and provenance."""

import base64
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from html import escape
from importlib import resources
from itertools import count, islice
from pathlib import Path

import pandas as pd

from .._data.distinct import ANY_SEED, REPEAT
from .._data.keys import Cell, plural, value_text
from .._data.results import Results, distinct_failures, files_of, names_of, pooled_keys
from .._errors import AnalysisError
from .._figures.gallery import MOST_METHODS, about, convergent_metrics, gallery, metrics_of_interest
from .._figures.pages import Plot, rendered
from .._figures.request import Request
from .._figures.style import Style
from .._formulas import check_formulas
from .._output import check_output, write_output
from .._statistics.estimator import Estimator
from .._statistics.metrics import METRICS, choose_metric, is_complete, problem_keys
from .._statistics.reference import is_unfair
from .._statistics.samples import CONFIDENCE
from .._statistics.standings import Standings
from .._statistics.summary import BEST, slopes, summary
from .._tables.ranks import Ranking
from .._tables.sheet import Column, Sheet, as_html
from .._tables.summary_sheet import summary_sheet
from .._tables.table import choices_sheet, table_sheet
from .._version import __version__
from .builds import builds
from .finding import Finding, find, verdicts_sheet
from .formulas import with_formulas
from .glossary import Entries, glossary
from .order import order_sheet
from .sweep_in_words import methods_in_words, problems_in_words, sweep_in_words

_MOST_FIGURES = 4  # of one kind
_MOST_ROWS = 400  # of one table
_MOST_OPEN = 6  # entries of a list that starts unfolded
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def _prose(text: str) -> str:
    return escape(text).replace(" = ", "&nbsp;=&nbsp;")


def _paragraph(text: str, kind: str = "note") -> str:
    return f'<p class="{kind}">{_prose(text)}</p>'


def _table(sheet: Sheet) -> str:
    cut = f"The first {_MOST_ROWS} of {len(sheet):,} rows."
    return as_html(sheet, _MOST_ROWS) + (_paragraph(cut) if len(sheet) > _MOST_ROWS else "")


def _folded(title: str, body: str, *, shown: bool = False) -> str:
    return f"<details{' open' * shown}><summary>{escape(title)}</summary>{body}</details>"


def _entries(entries: Entries) -> str:
    items = (f"<dt>{escape(term)}</dt><dd>{_prose(text)}</dd>" for term, text in entries if text)
    return f"<dl>{''.join(items)}</dl>"


def _finding(finding: Finding) -> Iterator[str]:
    yield _paragraph(finding.headline, "headline")
    yield from (_paragraph(each, "detail") for each in finding.detail.split("\n"))
    if finding.caveats:
        yield "<ul>" + "".join(f"<li>{escape(text)}</li>" for text in finding.caveats) + "</ul>"


def _figure(plot: Plot, position: int) -> str:
    image = base64.b64encode(rendered(plot, "svg")).decode()
    rems = 8.2 * plot.figure.get_size_inches()[0]
    subject = escape(plot.caption.partition(". ")[0])
    return (
        f'<figure><img alt="{subject}" style="width: {rems:.0f}rem" '
        f'src="data:image/svg+xml;base64,{image}">'
        f"<figcaption><b>Figure {position}.</b> {_prose(plot.caption)}</figcaption></figure>"
    )


def _figures(request: Request) -> Iterator[str]:
    results, positions = request.results, count(1)
    for pages in gallery(request):
        metric = pages.estimator.metric
        if metric != choose_metric(results, request.metric) and is_unfair(results, metric):
            continue
        for plot in islice(pages, _MOST_FIGURES):
            yield _figure(plot, next(positions))
        if (more := len(pages) - _MOST_FIGURES) > 0:
            yield _paragraph(f"ospo-analyze plot draws {more:,} more of this kind.")


def _what_was_run(results: Results) -> Iterator[str]:
    yield _paragraph(sweep_in_words(results), "detail")
    problems, methods = problems_in_words(results), methods_in_words(results)
    if len(problems) == 1:
        yield _paragraph(problems[0][1], "detail")
    else:
        yield _folded("Problems", _entries(problems), shown=len(problems) <= _MOST_OPEN)
    yield _folded("Methods", _entries(methods), shown=len(methods) <= 2 * _MOST_OPEN)


def _listing(frame: pd.DataFrame, caption: str = "") -> Sheet:
    columns = [
        Column(name, list(map(value_text, frame[name].tolist())), frame[name].dtype.kind in "iuf")
        for name in frame.columns
    ]
    return Sheet([], [column for column in columns if any(column.cells)], caption)


def _sheets(
    request: Request, standings: Standings, finding: Finding, baseline: str | Cell | None
) -> Iterator[tuple[str, Sheet]]:
    """Each table with its title."""
    results, confidence = request.results, request.confidence
    main, *others = metrics = metrics_of_interest(results, request.metric)
    label = standings.estimator.metric.label
    if request.leaders:
        yield "Methods in order", order_sheet(request.leaders)
    yield standings.estimator.metric.title, table_sheet(standings)
    if finding.verdicts:
        yield "Best method in each setting", verdicts_sheet(finding.verdicts, standings)
    with suppress(AnalysisError):  # too few methods or problems to rank
        if problem_keys(results):
            yield "Mean ranks", Ranking.of(standings).sheet()
    if choices := choices_sheet(results):
        yield "Tuned values", choices
    statistic = standings.estimator.statistic
    paired = summary(results, main, baseline=baseline, confidence=confidence, statistic=statistic)
    yield f"Intervals and differences of {label}", summary_sheet(results, paired, confidence)
    for name in others:
        estimator = about(request, name).estimator(METRICS[name])
        yield METRICS[name].title, table_sheet(Standings.of(results, estimator))
    for name in convergent_metrics(results, metrics):
        fits = slopes(
            results, name, statistic=about(request, name).statistic, confidence=confidence
        )
        fits.loc[~fits["fits"], ["slope", "low", "high"]] = float("nan")
        yield (
            f"Convergence of {choose_metric(results, name).label}",
            summary_sheet(results, fits, confidence),
        )
    if len(failures := distinct_failures(results)):
        listed = failures[[*results.keys, *pooled_keys(results), "seed", "reason"]].replace(
            {"seed": {ANY_SEED: None}}
        )
        yield "Failed trials", _listing(listed, "ospo run --retry-failed runs them again.")


def _tables(sheets: Iterator[tuple[str, Sheet]], said: frozenset[str]) -> Iterator[str]:
    for position, (title, sheet) in enumerate(sheets, 1):
        caption = sheet.caption
        for sentence in said:
            caption = caption.replace(f" {sentence}", "")
        shown = position <= 2 or title in ("Mean ranks", "Tuned values")
        yield _folded(
            f"Table {position}. {title}", _paragraph(caption) + _table(sheet), shown=shown
        )


def _said(standings: Standings, finding: Finding) -> frozenset[str]:
    """The sentences that the finding has for the whole page."""
    estimator, results = standings.estimator, standings.results
    alike = [estimator.metric]
    if estimator.metric.reference and is_complete(results, "offline_gap"):
        alike = [METRICS["relative_regret"], METRICS["offline_gap"]]
    statistic = (replace(estimator, metric=metric).explain(results) for metric in alike)
    return frozenset([*finding.caveats, *statistic, f"{results.progress}."])


def _configs(results: Results) -> Iterator[str]:
    for file in files_of(results):
        config = f'<pre tabindex="0">{escape(file.attributes["config"])}</pre>'
        yield _folded(f"Resolved config of {file.path.name}", config)


def _provenance(results: Results) -> Iterator[str]:
    if len(table := builds(results)):
        yield _paragraph("The builds of ospo that ran each method's trials.")
        yield _table(_listing(table))
    for file in files_of(results):
        attributes = file.attributes
        facts = {
            "Written by": f"ospo {attributes['ospo_version']}, commit {attributes['git_commit']}",
            "Inputs": attributes.get("inputs", ""),
            "Libraries": "\n".join(dict.fromkeys(file.runs["libraries"])),
            "Analysed by": f"ospo-analysis {__version__}",
        }
        runs = file.runs.drop(columns="libraries").tail(_MOST_ROWS)
        body = _entries(facts.items()) + (_table(_listing(runs)) if len(runs) else "")
        yield _folded(file.path.name, body, shown=len(files_of(results)) == 1)


def _page(results: Results, sections: dict[str, list[str]]) -> str:
    style = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    once = results.distinct[~results.distinct[REPEAT]]
    seeds = plural(results.trials["seed"].nunique(), "seed")
    distinct = f"; {len(once):,} distinct" if len(once) < len(results.trials) else ""
    extent = f"{results.progress}{distinct}; {seeds}; {once['seconds'].sum():,.1f} s of CPU"
    names = list(dict.fromkeys(file.name for file in files_of(results)))
    name = f"{names[0]} and {len(names) - 1} other sweeps" if names[3:] else results.name
    ids = {title: title.lower().replace(" ", "-") for title in sections}
    links = " ".join(f'<a href="#{ids[title]}">{title}</a>' for title in sections)
    body = "\n".join(
        f'<section id="{ids[title]}"><h2>{title}</h2>\n' + "\n".join(parts) + "\n</section>"
        for title, parts in sections.items()
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(name)}: ospo report</title>
<style>
{style}</style>
</head>
<body>
<header><h1>{escape(name)}</h1>{_paragraph(extent)}<nav>{links}</nav></header>
<main>
{body}
</main>
</body>
</html>
"""


def report(
    results: Results,
    path: str | os.PathLike[str],
    *,
    metric: str | None = None,
    baseline: str | Cell | None = BEST,
    confidence: float = CONFIDENCE,
    statistic: str = "auto",
    outliers: bool = False,
    math: bool = False,
) -> str:
    """Writes the report as one HTML file, and returns its finding as text.

    `outliers` marks the outlying trials in its figures. With `math`, what a label holds between
    two dollar signs is a formula.
    """
    check_output(Path(path))
    labels = names_of(results).labels() if math else []
    check_formulas(labels, drawn=True)
    standings = Standings.of(results, Estimator.for_tests(results, metric, statistic, confidence))
    finding = find(standings)
    request = Request(
        results, metric, statistic=statistic, confidence=confidence, outliers=outliers
    )
    request = replace(request, said=_said(standings, finding), style=Style(math=math))
    request = request.with_leaders(MOST_METHODS, standings, baseline)
    # The tables come first, to refuse a baseline before any figure is drawn.
    tables = list(_tables(_sheets(request, standings, finding, baseline), request.said))
    sections = {
        "Finding": list(_finding(finding)),
        "What was run": list(_what_was_run(results)),
        "Figures": list(_figures(request)),
        "Tables": tables,
        "Terms": [_entries(glossary(standings, metrics_of_interest(results, metric)))],
    }
    sections = {title: with_formulas(parts, labels) for title, parts in sections.items()}
    sections["Config"] = list(_configs(results))
    sections["Provenance"] = with_formulas(list(_provenance(results)), labels)
    write_output(Path(path), _page(results, sections).encode(errors="replace"))
    return "\n".join([finding.headline, finding.detail, *finding.caveats])
