"""The commands of ospo-analyze. Results go to stdout, notes and errors to stderr."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path

import pandas as pd

from ._arguments import TABLE_FORMATS, baseline_of, parse, values_of
from ._data.keys import printable, value_label, value_text
from ._data.results import Results, load, names_of
from ._errors import AnalysisError, ComparisonWarning, IncompleteWarning
from ._figures.gallery import gallery
from ._figures.layout import Placement
from ._figures.pages import IMAGE_FORMATS, Pages
from ._figures.plots import pages
from ._figures.request import Request
from ._figures.style import Style
from ._formulas import check_formulas
from ._output import check_folder, check_output, write_output
from ._report.page import report
from ._statistics.caveats import caveats
from ._statistics.estimator import Estimator
from ._statistics.logs import population
from ._statistics.pooling import pool
from ._statistics.standings import Standings
from ._statistics.summary import slopes, summary
from ._statistics.tuning import tune
from ._tables.csv import as_csv
from ._tables.latex import as_latex
from ._tables.ranks import Ranking
from ._tables.sheet import Sheet, as_markdown, as_text, keeping_formulas
from ._tables.summary_sheet import summary_sheet
from ._tables.table import choices_sheet, table_frame, table_sheet
from ._winners import winners

_OTHER_IMAGES = (".jpg", ".jpeg", ".eps", ".ps", ".tif", ".tiff", ".gif", ".webp", ".html")
_MOST_FIGURES = 60  # of one kind


def _note(text: str) -> None:
    if text:
        print(f"ospo-analyze: {printable(text)}", file=sys.stderr)


def _table_format(arguments: Namespace) -> str:
    """Refuses an output that cannot be written, or whose name gives no format."""
    output: Path | None = arguments.output
    if output:
        check_output(output)
    suffix = output.suffix.lower() if output else ""
    if suffix and suffix not in TABLE_FORMATS and not arguments.format:
        if arguments.command == "summary":  # which has always written text under any name
            _note(f"{output}: written as text, since {suffix} names no format of a table")
        else:
            raise AnalysisError(
                f"{output}: a table's name ends in {', '.join(TABLE_FORMATS)}; or give --format"
            )
    return str(arguments.format or TABLE_FORMATS.get(suffix, "text"))


def _note_choices(results: Results) -> None:
    if choices := choices_sheet(results):
        print(as_text(choices), file=sys.stderr)


def _write_table(
    results: Results, arguments: Namespace, frame: pd.DataFrame, sheet: Callable[[], Sheet]
) -> None:
    def latex(each: Sheet) -> str:
        return as_latex(each, arguments.width, note=arguments.command != "summary")

    if arguments.format == "csv":
        text = as_csv(frame)
        _note_choices(results)
    else:
        write = {"text": as_text, "markdown": as_markdown, "latex": latex}[arguments.format]
        if arguments.math and arguments.format != "text":
            check_formulas(names_of(results).labels(), drawn=False)
            write = partial(keeping_formulas, write=write)
        text = "\n".join(write(each) for each in (sheet(), choices_sheet(results)) if each)
    if arguments.output or arguments.format == "csv":  # otherwise the caption has just said so
        _note(" ".join(frame.attrs["notes"]))
    if arguments.output:
        write_output(arguments.output, text.encode())
        print(arguments.output)
    else:
        sys.stdout.write(text)


def _summary(results: Results, arguments: Namespace) -> None:
    metric, statistic, confidence = arguments.metric, arguments.statistic, arguments.confidence
    if arguments.slopes:
        frame = slopes(results, metric, statistic=statistic or "auto", confidence=confidence)
    else:
        frame = summary(
            results, metric, baseline=arguments.baseline, statistic=statistic, confidence=confidence
        )
    label = (lambda _, value: value_text(value)) if arguments.format == "text" else value_label
    _write_table(
        results, arguments, frame, lambda: summary_sheet(results, frame, confidence, label)
    )


def _standings(results: Results, arguments: Namespace) -> Standings:
    choices = arguments.metric, arguments.statistic or "auto", arguments.confidence
    return Standings.of(results, Estimator.for_tests(results, *choices))


def _table(results: Results, arguments: Namespace) -> None:
    standings = _standings(results, arguments)
    sheet = partial(table_sheet, standings, arguments.spread, arguments.rows)
    _write_table(results, arguments, table_frame(standings), sheet)


def _ranks(results: Results, arguments: Namespace) -> None:
    ranking = Ranking.of(_standings(results, arguments))
    _write_table(results, arguments, ranking.frame(), ranking.sheet)


def _save(figures: Pages, paths: Sequence[Path], dpi: int) -> list[str]:
    """Writes each figure under each name, the second as NAME-2 and so on. Returns the captions."""
    captions = []
    for number, plot in enumerate(figures, 1):
        names = [p.with_stem(f"{p.stem}-{number}") if number > 1 else p for p in paths]
        for name in names:
            plot.save(name, dpi)
            print(name, flush=True)
        captions.append(f"{names[0].stem}: {plot.caption}")
    return captions


def _is_image(output: Path, formats: list[str] | None) -> bool:
    """Whether -o names one figure, as against a folder."""
    suffix = output.suffix.lower()
    if suffix in _OTHER_IMAGES:
        raise AnalysisError(f"{output}: a figure's name ends in .png, .pdf or .svg")
    if suffix[1:] not in IMAGE_FORMATS:
        check_folder(output)
        return False
    if formats not in (None, [suffix[1:]]):
        raise AnalysisError(f"{output}: its name gives the format; --format is for a folder")
    check_output(output)
    return True


def _plot(results: Results, arguments: Namespace) -> None:
    output: Path = arguments.output
    single = _is_image(output, arguments.format)
    arguments.rename = dict(arguments.rename)
    request = Request(
        results,
        arguments.metric,
        Placement(arguments.x, arguments.color, arguments.panel),
        arguments.statistic or "auto",
        arguments.confidence,
        arguments.resources,
        Style(**{field.name: getattr(arguments, field.name) for field in fields(Style)}),
        arguments.outliers,
    )
    kind = arguments.kind or ("compare" if single else None)
    if not kind and request.style.sets_axes:
        raise AnalysisError(
            "labels, limits and scales suit one kind of figure; add --kind, or name one file"
        )
    wanted = [pages(kind, request)] if kind else list(gallery(request))
    if (most := max(map(len, wanted))) > _MOST_FIGURES:
        raise AnalysisError(f"that makes {most:,} figures of one kind; narrow it with --where")
    _note_choices(results)
    if single:
        for caption in _save(wanted[0], [output], arguments.dpi):
            _note(caption)
        return
    _note(" ".join(caveats(results, wanted[0].estimator.metric)))
    captions = []
    for figures in wanted:
        paths = [output / f"{figures.name}.{each}" for each in arguments.format or ("png", "pdf")]
        captions += _save(figures, paths, arguments.dpi)
    write_output(output / "captions.txt", ("\n\n".join(captions) + "\n").encode())
    print(output / "captions.txt")


def _report(results: Results, arguments: Namespace) -> None:
    names = ("metric", "baseline", "confidence", "outliers", "math")
    options = {name: getattr(arguments, name) for name in names}
    options["statistic"] = arguments.statistic or "auto"
    for line in report(results, arguments.output, **options).split("\n"):
        print(printable(line))
    print(arguments.output)


def _tuning_statistic(arguments: Namespace) -> str:
    return str(arguments.statistic) if arguments.statistic in ("mean", "ratio") else "auto"


def _winners(results: Results, arguments: Namespace) -> None:
    statistic = _tuning_statistic(arguments)
    config = winners(results, seeds=arguments.seeds, metric=arguments.metric, statistic=statistic)
    if arguments.output:
        write_output(arguments.output, config.encode())
        print(arguments.output)
    else:
        sys.stdout.write(config)


_TABLES = {"summary": _summary, "table": _table, "ranks": _ranks}


def _run(arguments: Namespace) -> None:
    if arguments.command in _TABLES:
        arguments.format = _table_format(arguments)
    results = load(*arguments.files)
    for key, text in arguments.where:
        results = results.select({key: values_of(names_of(results), key, text)})
    if arguments.pool:
        results = pool(results, *arguments.pool)
    if arguments.tune_on:
        statistic = _tuning_statistic(arguments)
        results = tune(
            results, seed=arguments.tune_on, metric=arguments.metric, statistic=statistic
        )
    if arguments.population or arguments.log_rounds is not None:
        results = population(results, arguments.log_rounds)
    if "baseline" in arguments:
        arguments.baseline = baseline_of(names_of(results), arguments.baseline)
    if (results.missing or results.failed) and not results.trials.empty:
        _note(results.progress)
    commands = {**_TABLES, "plot": _plot, "report": _report, "winners": _winners}
    commands[arguments.command](results, arguments)
    sys.stdout.flush()


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status: 0 done, 1 an output could not be written, 2 bad usage or input."""
    arguments = parse(sys.argv[1:] if argv is None else argv)
    try:
        with warnings.catch_warnings():  # the notes and captions say the same
            warnings.simplefilter("ignore", IncompleteWarning)
            warnings.simplefilter("ignore", ComparisonWarning)
            _run(arguments)
    except AnalysisError as error:
        _note(str(error))
        return 2
    except BrokenPipeError:  # as under `| head`; Python would flush stdout again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _note(f"{error.filename or 'output'}: {error.strerror}")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
