"""Mathematics in labels, between dollar signs. Only `--math` gives a dollar sign that meaning."""

import re
from collections.abc import Iterable

from matplotlib.mathtext import MathTextParser

from ._errors import AnalysisError

_FORMULA = re.compile(r"\\\$|\$(?:\\.|[^\\$])+\$")  # or a dollar sign, written \$
DOLLAR = r"\$"

# Private-use characters, which no escaping changes and at which no line breaks.
_FILLER, _FIRST_MARK = "\U000f0000", 0xF0001
_HIDDEN = re.compile("[\U000f0000-\U000ffffd]")


def formulas_in(text: str) -> list[str]:
    """Each with its dollar signs."""
    return _FORMULA.findall(text)


def check_formulas(labels: Iterable[str], *, drawn: bool) -> None:
    """Refuses an open formula and, if it is to be `drawn`, one that Matplotlib cannot set."""
    for label in labels:
        if "$" in _FORMULA.sub("", label):
            raise AnalysisError(f"'{label}' has a $ without its partner; a dollar sign is \\$")
        for formula in formulas_in(label) if drawn else ():
            try:
                MathTextParser("path").parse(formula)
            except ValueError as error:
                cause = re.sub(r"^\w+Exception: |\s*\(at char.*", "", str(error).splitlines()[-1])
                raise AnalysisError(f"'{label}': cannot draw {formula}: {cause}") from None


class HiddenFormulas:
    """Keeps formulas whole while the text around them is escaped and wrapped."""

    def __init__(self) -> None:
        self._marks: dict[str, str] = {}

    def _mark(self, found: re.Match[str]) -> str:
        mark = self._marks.setdefault(found[0], chr(_FIRST_MARK + len(self._marks)))
        symbols = len(re.sub(r"[${}^_ ]", "", re.sub(r"\\[a-zA-Z]+", "x", found[0])))
        return mark.ljust(symbols, _FILLER)

    def hide(self, text: str) -> str:
        """With a word about as long as its symbols in place of each formula."""
        return _FORMULA.sub(self._mark, text)

    def reveal(self, text: str) -> str:
        formulas = {mark: formula for formula, mark in self._marks.items()} | {_FILLER: ""}
        return _HIDDEN.sub(lambda found: formulas.get(found[0], found[0]), text)
