"""The formulas of labels as pictures in the page, which runs no script and loads no font."""

import base64
import io
import re
from collections.abc import Sequence
from html import escape

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser

from .._figures.style import INK, Style
from .._formulas import DOLLAR, formulas_in

_EM = 40.0  # points; large, since Matplotlib rounds a formula's size


def _picture(formula: str) -> str:
    if formula == DOLLAR:
        return "$"
    image = io.BytesIO()
    with Style(math=True).applied():
        font = FontProperties(size=0.95 * _EM)
        width, height, depth, *_ = MathTextParser("path").parse(formula, 72, font)
        width, height = max(width, 1), max(height, 1)
        figure = Figure(figsize=(width / 72, height / 72))
        figure.text(0, depth / height, formula, fontproperties=font, color=INK)
        figure.savefig(image, format="svg", transparent=True, metadata={"Date": None})
    return (
        f'<img class="formula" alt="{escape(formula)}" '
        f'style="height: {height / _EM:.2f}em; vertical-align: {-depth / _EM:.2f}em" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}">'
    )


def with_formulas(parts: list[str], labels: Sequence[str]) -> list[str]:
    """Pieces of HTML, with a picture wherever their text has a formula of one of the labels."""
    pictures: dict[str, str] = {}
    for formula in {formula for label in labels for formula in formulas_in(label)}:
        spellings = escape(formula), escape(formula).replace(" = ", "&nbsp;=&nbsp;")
        pictures |= dict.fromkeys(spellings, _picture(formula))
    if not pictures:
        return parts
    tag_or_formula = re.compile("|".join(["<[^>]*>", *map(re.escape, pictures)]))
    return [
        tag_or_formula.sub(lambda found: pictures.get(found[0], found[0]), part) for part in parts
    ]
