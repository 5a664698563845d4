"""Showing what the program says: with a bar in a terminal or a notebook, and as lines in a log."""

import os
import re
import shutil
import sys

_PROGRESS = re.compile(r" *(\d+)%  \d+/\d+ trials.*")
_BAR_MOST, _BAR_LEAST, _TEXT_USUAL = 40, 10, 56


class Display:
    def __init__(self, shown: bool) -> None:
        self._shown = shown
        notebook = "ipykernel" in sys.modules
        # A notebook paints stderr red.
        self._stream = sys.stdout if notebook else sys.stderr
        terminal = self._stream.isatty() and os.environ.get("TERM") != "dumb"
        self.draws_bar = shown and (notebook or terminal)
        self._columns = 100 if notebook else shutil.get_terminal_size().columns - 1
        self._drawn = 0  # the length of the bar that is on the screen

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()

    def show(self, line: str) -> None:
        progress = _PROGRESS.fullmatch(line) if self.draws_bar else None
        if progress:
            self._draw(int(progress[1]), line)
        elif self._shown:
            self.erase()
            self._write(line + "\n")

    def relay(self, line: str) -> None:
        """A quiet program shows no progress, so this is what a plug-in or a launcher has said."""
        if self._shown:
            self.show(line)
        else:
            print(line, file=sys.stderr)

    def _draw(self, percent: int, text: str) -> None:
        width = min(self._columns - max(len(text), _TEXT_USUAL) - 3, _BAR_MOST)
        if width >= _BAR_LEAST:
            text = f"[{'#' * (percent * width // 100):-<{width}}] {text}"
        text = text[: self._columns].ljust(self._drawn)
        self._drawn = len(text)
        self._write("\r" + text)

    def erase(self) -> None:
        if self._drawn:
            self._write("\r" + " " * self._drawn + "\r")
            self._drawn = 0
