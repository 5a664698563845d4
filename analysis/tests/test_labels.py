"""How labels and numbers read: formulas, Vietnamese, paths and small spreads."""

import re
import shutil
import unicodedata
import warnings
from pathlib import Path

import numpy as np
import pytest
from figures import legend, row_labels
from sweeps import named_plan, plan, write
from test_table import compiled

from ospo_analysis import Style, plot
from ospo_analysis._data.paths import short_paths

FORMULA = r"$\eta_t = 1 / \sqrt{t + 1}$"
VOWELS = "aăâeêioôơuưy"
TONES = "\u0300\u0301\u0303\u0309\u0323"
LETTERS = unicodedata.normalize("NFC", " ".join(v + t for v in VOWELS for t in ["", *TONES]) + " đ")
VIETNAMESE = ["Phương pháp của Nguyễn", LETTERS, LETTERS.upper()]

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def labelled(*labels, **axes):
    methods = {f"m{n}": {"loss": "saa", "label": label} for n, label in enumerate(labels)}
    trials = named_plan(methods, seeds=4, **axes)
    trials["relative_regret"] *= 1 + trials.method.str[1].astype(int)
    return trials


def test_a_dollar_sign_is_itself_unless_mathematics_is_asked_for(analyze):
    write("a.h5", labelled(f"Rate_1 {FORMULA}", r"A \$5 bid"))
    assert r"\$\textbackslash{}eta" in analyze("table", "a.h5", "--format", "latex").out
    for table_format in ("latex", "markdown"):
        text = analyze("table", "a.h5", "--format", table_format, "--math").out
        assert rf"Rate\_1 {FORMULA}" in text and r"A \$5 bid" in text


def test_a_figure_sets_a_formula_and_keeps_it_on_one_line(loaded):
    results = loaded(labelled(f"A rather long name {FORMULA}", "B"))
    for math in (False, True):
        figure = plot(results, style=Style(width=60, math=math))[0].figure
        assert (FORMULA in row_labels(figure)[0]) == math
        assert figure.axes[0].get_yticklabels()[0].get_parse_math() == math


def test_the_page_shows_a_formula_as_a_picture_and_the_rest_as_text(analyze, no_figures):
    write("a.h5", labelled("<i>$a<b$ = $c = d$", "B"))
    analyze("report", "a.h5", "-o", "plain.html")
    assert '<img class="formula"' not in Path("plain.html").read_text()
    analyze("report", "a.h5", "--math")
    page = Path("report.html").read_text().partition('id="config"')[0]
    assert '&lt;i&gt;<img class="formula" alt="$a&lt;b$"' in page
    assert "$" not in re.sub("<style>.*</style>|<[^>]*>", "", page, flags=re.DOTALL)


@pytest.mark.parametrize("command", ["plot", "report"])
@pytest.mark.parametrize("label, cause", [("A $5 bid", "partner"), (r"$\nosuch$", "cannot draw")])
def test_a_bad_formula_is_refused(analyze, command, label, cause):
    write("a.h5", labelled(label, "B"))
    error = analyze(command, "a.h5", "--math", status=2).err
    assert label in error and cause in error
    assert [path.name for path in Path().iterdir()] == ["a.h5"]


@needs_latex
def test_vietnamese_and_formulas_compile(analyze):
    write("a.h5", labelled(*VIETNAMESE, unicodedata.normalize("NFD", "Đệ ") + FORMULA))
    table = analyze("table", "a.h5", "--format", "latex", "--math").out
    assert re.findall("Overfull.*|Missing character.*", compiled(table * 2, "10pt")) == []


@pytest.mark.parametrize("font", ["sans", "serif"])
def test_a_figure_has_every_vietnamese_letter(loaded, font):
    (figure,) = plot(loaded(labelled(*VIETNAMESE)), style=Style(font=font))
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph")
        figure.save("a.png", dpi=30)


def test_a_path_keeps_the_folders_that_tell_it_apart():
    paths = ["/a/x/log.csv", "/a/y/log.csv", "/a/y/own.csv", "/b.csv", "/c/d.csv", "d.csv", 1]
    assert list(map(short_paths(paths).get, paths)) == [
        *["x/log.csv", "y/log.csv", "own.csv", "b.csv", "c/d.csv"],
        *[None, None],
    ]


def test_no_heading_or_legend_is_an_absolute_path(loaded, analyze):
    losses = ["saa", "/home/me/mine.py:huber"]
    logs = ["/home/me/a/log.csv", "/home/me/b/log.csv"]
    results = loaded(plan(losses, ["mlp"], horizon=[10, 20, 40], data__file=logs))
    for command in ("table", "summary", "ranks"):
        text = analyze(command, "sweep.h5").out
        assert "/home" not in text and "mine.py:huber" in text.lower()
    assert "a/log.csv" in analyze("table", "sweep.h5").out
    assert logs[0] in analyze("summary", "sweep.h5", "--format", "csv").out
    (figure,) = plot(results)
    assert "/home" not in str([legend(figure.figure), figure.caption])


@pytest.mark.parametrize("spread", ["se", "interval"])
def test_a_small_spread_never_reads_as_zero(analyze, spread):
    trials = plan(["spo_plus", "ls_pred", "ls_cost", "saa", "tuned"], ["mlp"])
    size = trials.loss.map({"saa": 0.1, "tuned": 0}).fillna(50)
    trials["holdout_loss"] = 9 + size * (1 + np.sin(trials.seed))
    write("a.h5", trials)
    text = analyze("table", "a.h5", "--metric", "holdout_loss", "--spread", spread).out
    rows = {line.split()[0]: line.replace("*", "").split()[1:] for line in text.splitlines()[2:7]}
    assert rows["Tuned"] == ["9"]
    assert rows["SAA"] == ["9.10", *{"se": ["±", "0.02"], "interval": ["[9.05,", "9.15]"]}[spread]]
