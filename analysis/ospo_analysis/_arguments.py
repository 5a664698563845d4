"""The command line of ospo-analyze."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from ._data.keys import METHOD, Cell
from ._data.names import Names
from ._errors import AnalysisError
from ._figures.pages import IMAGE_FORMATS
from ._figures.plots import KINDS
from ._figures.style import COLUMN_WIDTH, MM_PER_INCH, PAGE_WIDTH, SCALES, Limits, Style
from ._statistics.estimator import STATISTICS
from ._statistics.metrics import METRICS
from ._statistics.samples import CONFIDENCE
from ._statistics.summary import BEST
from ._tables.latex import ARTICLE_WIDTH
from ._tables.table import SPREADS
from ._version import __version__
from ._winners import FRESH_SEEDS

TABLE_FORMATS = {".txt": "text", ".csv": "csv", ".md": "markdown", ".tex": "latex"}
_WIDTHS = {"column": COLUMN_WIDTH, "page": PAGE_WIDTH}
_MM_PER_UNIT = {"mm": 1, "cm": 10, "in": MM_PER_INCH, "pt": MM_PER_INCH / 72.27}


def _items(text: str) -> list[str]:
    """Commas part items, except within the brackets of a vector or within double quotes."""
    return [item.strip() for item in re.findall(r'(?:\[[^\]]*\]|"[^"]*"|[^,])+', text)]


def _assignment(text: str) -> tuple[str, str]:
    key, _, values = text.partition("=")
    if not key or not _items(values):
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE[,VALUE...]")
    return key.strip(), values


def values_of(names: Names, key: str, text: str) -> list[str]:
    """The values in a list. A name or a label that is the whole text needs no quotes."""
    if names.find(key, text.strip()):
        return [text.strip()]
    return [re.sub(r'^"(.*)"$', r"\1", item) for item in _items(text)]


def baseline_of(names: Names, text: str) -> str | Cell | None:
    """What --baseline means. That depends on the file, since a label may hold "=" and ","."""
    if text == "none":
        return None
    if "=" not in text or names.find(METHOD, text):
        return text
    key, _, rest = text.partition("=")
    try:
        pairs = map(_assignment, [text] if names.find(key.strip(), rest.strip()) else _items(text))
        return {key: values_of(names, key, values) for key, values in pairs}
    except argparse.ArgumentTypeError as error:
        raise AnalysisError(f"--baseline: {error}") from None


def _image_formats(text: str) -> list[str]:
    formats = _items(text.lower())
    if not formats or not set(formats) <= set(IMAGE_FORMATS):
        raise argparse.ArgumentTypeError(f"choose from {', '.join(IMAGE_FORMATS)}")
    return formats


def _resources(text: str) -> tuple[int, ...]:
    if not all(item.isdecimal() for item in _items(text)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of resource numbers")
    return tuple(map(int, _items(text)))


def _dpi(text: str) -> int:
    if not text.isdecimal() or not 30 <= int(text) <= 1200:
        raise argparse.ArgumentTypeError("give a whole number from 30 to 1200")
    return int(text)


def _length(text: str) -> float:
    """In millimetres."""
    found = re.fullmatch(rf"(\d+\.?\d*) ?({'|'.join(_MM_PER_UNIT)})", text.strip())
    if not found and text not in _WIDTHS:
        raise argparse.ArgumentTypeError(
            "give column, page, or a length in mm, cm, in or pt, as 85mm"
        )
    length = float(found[1]) * _MM_PER_UNIT[found[2]] if found else _WIDTHS[text]
    if not 30 <= length <= 600:
        raise argparse.ArgumentTypeError(f"{text} is not from 30mm to 600mm")
    return length


def _limits(text: str) -> Limits:
    try:
        low, high = (float(end) if end.strip() else None for end in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not LOW,HIGH") from None
    return low, high


def _seeds(text: str) -> list[str]:
    key, _, values = text.rpartition("=")
    if key.strip() not in ("", "seed") or not _items(values):
        raise argparse.ArgumentTypeError("give the seeds to tune on, as in seed=1..10")
    return _items(values)


def _shared() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("files", nargs="+", type=Path, metavar="FILE.h5", help="from `ospo run`")
    shared.add_argument(
        "--metric",
        help=f"{', '.join(METRICS)} or consumed_N; or any column or arithmetic on columns, after "
        "higher: or lower: to say which is better (default: relative_regret where the methods "
        "share a hindsight twin, else offline_gap, or objective without that)",
    )
    shared.add_argument(
        "--pool",
        type=_items,
        action="extend",
        default=[],
        metavar="KEY",
        help="average over this key's values, as instances of one setting; may be repeated",
    )
    shared.add_argument(
        "--where",
        type=_assignment,
        action="append",
        default=[],
        metavar="KEY=VALUE[,...]",
        help="keep only these trials, as in seed=1..3; may be repeated",
    )
    shared.add_argument(
        "--tune-on",
        type=_seeds,
        metavar="seed=A..B",
        help="give each method its best swept values on these seeds, and report on the others",
    )
    shared.add_argument(
        "--population",
        action="store_true",
        help="widen intervals to cover the luck of a log's rows; it needs a horizon that takes "
        "only a part of the log, ideally half",
    )
    shared.add_argument(
        "--log-rounds",
        type=int,
        metavar="N",
        help="as --population, for a log of N rounds (default: the sweep's longest horizon)",
    )
    shared.add_argument(
        "--statistic",
        choices=STATISTICS,
        help="over seeds (default: auto, the ratio of means for relative_regret and the gaps, "
        "and else the mean; summary gives them all); median is for plot",
    )
    shared.add_argument(
        "--confidence",
        type=float,
        default=CONFIDENCE,
        metavar="LEVEL",
        help="of the intervals (default: %(default)s)",
    )
    shared.add_argument(
        "--math",
        action="store_true",
        help=r"set what labels hold between two $ as mathematics; a dollar sign is then \$",
    )
    return shared


def _add_baseline(command: "argparse._ActionsContainer") -> None:
    command.add_argument(
        "--baseline",
        default=BEST,
        help="what each cell is paired with: a method's name or label, a loss, "
        "KEY=VALUE[,KEY=VALUE...], none, or best (the default: each setting's best "
        "implementable method)",
    )


def _add_table_output(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", type=Path, metavar="PATH", help="(default: stdout)")
    command.add_argument(
        "--format",
        choices=list(TABLE_FORMATS.values()),
        help=f"(default: as PATH ends: {', '.join(TABLE_FORMATS)}; text on stdout)",
    )
    command.add_argument(
        "--width",
        type=_length,
        default=ARTICLE_WIDTH,
        help="that LaTeX must fit, as 85mm or column (default: 345pt, an article's text)",
    )


def _add_table(command: argparse.ArgumentParser) -> None:
    _add_table_output(command)
    command.add_argument(
        "--spread",
        choices=SPREADS,
        default="se",
        help="beside each value (default: se, the standard error)",
    )
    command.add_argument(
        "--rows",
        choices=("methods", "settings"),
        help="(default: methods, unless the settings are many)",
    )


def _add_outliers(command: argparse.ArgumentParser) -> None:
    command.add_argument("--outliers", action="store_true", help="count outlying trials in figures")


def _add_style(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("for a paper").add_argument
    add("--width", type=_length, help="column (85mm), page (170mm), or as 8cm, 3.25in or 240pt")
    add("--height", type=_length, help="as 60mm (default: to suit the panels)")
    add(
        "--font",
        default=Style.font,
        metavar="NAME",
        help="sans (default), serif or an installed one",
    )
    add("--font-size", type=float, default=Style.font_size, metavar="POINTS", help="(default: 8)")
    for axis in "xy":
        add(f"--{axis}label", metavar="TEXT")
        add(
            f"--{axis}lim",
            type=_limits,
            default=(None, None),
            metavar="LOW,HIGH",
            help="either may be left out",
        )
        add(f"--{axis}scale", choices=SCALES)
    add(
        "--rename",
        nargs=2,
        action="append",
        default=[],
        metavar=("OLD", "NEW"),
        help="other words in the legend, the rows and the panels' titles; may be repeated",
    )


def _add_summary(command: argparse.ArgumentParser) -> None:
    _add_table_output(command)
    either = command.add_mutually_exclusive_group()
    _add_baseline(either)
    either.add_argument(
        "--slopes", action="store_true", help="give the fitted exponents of the horizon instead"
    )


def _add_plot(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("figures"),
        metavar="PATH",
        help="a .png, .pdf or .svg file for one figure, or a folder for all (default: figures)",
    )
    command.add_argument("--kind", choices=list(KINDS), help="(default for a file: compare)")
    command.add_argument("--x", metavar="KEY", help="a swept key, or `method` for a row each")
    command.add_argument("--color", "--colour", metavar="KEY", help="a swept key")
    command.add_argument(
        "--panel",
        type=lambda text: () if text == "none" else tuple(_items(text)),
        metavar="KEY[,...]",
        help="swept keys, the first across and the others down; or none",
    )
    _add_outliers(command)
    command.add_argument(
        "--resources",
        type=_resources,
        default=(),
        metavar="N[,...]",
        help="those whose prices are drawn, counted from 1",
    )
    command.add_argument(
        "--format",
        type=_image_formats,
        metavar="FORMAT[,...]",
        help="for a folder: any of png, pdf, svg (default: png,pdf)",
    )
    command.add_argument("--dpi", type=_dpi, default=300, help="of a PNG (default: %(default)s)")
    _add_style(command)


def _add_report(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("report.html"),
        metavar="PATH",
        help="(default: %(default)s)",
    )
    _add_baseline(command)
    _add_outliers(command)


def _add_winners(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", type=Path, metavar="PATH", help="(default: stdout)")
    command.add_argument(
        "--seeds", metavar="A..B", help=f"(default: the {FRESH_SEEDS} after the file's last)"
    )


def _parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="ospo-analyze",
        description="Tables, figures and reports from the results files of ospo.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose, add_arguments in [
        ("report", "one HTML page with the finding, figures and tables", _add_report),
        ("table", "a paper's table of methods by settings, with the best in bold", _add_table),
        ("ranks", "each method's mean rank across cases or data sets", _add_table_output),
        ("plot", "figures as PNG, PDF or SVG", _add_plot),
        ("summary", "every statistic of every cell, with paired differences", _add_summary),
        ("winners", "the config that runs each method's best values on fresh seeds", _add_winners),
    ]:
        add_arguments(
            commands.add_parser(
                name, help=purpose, description=purpose, parents=[_shared()], allow_abbrev=False
            )
        )
    return top


def parse(words: Sequence[str]) -> argparse.Namespace:
    joined: list[str] = []
    for word in words:
        if joined[-1:] in (
            ["--xlim"],
            ["--ylim"],
            ["--metric"],
        ):  # argparse would take -1,1 for an option
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return _parser().parse_args(joined)
