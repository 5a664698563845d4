"""The files that a call of `run` hands to the program, in a folder beside the results."""

import hashlib
import os
import re
import uuid
from contextlib import suppress
from pathlib import Path

from ._errors import BadInput
from ._frames import frame_file


def _as_rows(lines: re.Match[str]) -> str:
    """The program counts a frame's rows as the lines below a header."""
    return " and ".join(f"iloc[{int(line) - 2}]" for line in re.findall(r"\d+", lines[0]))


class Inputs:
    """A log is named by its contents, so a changed frame never replaces one that results need."""

    def __init__(self, output: Path) -> None:
        self._output = output
        self._folder = Path(f"{output.resolve()}.ospo-inputs")
        self._config: Path | None = None
        self._logs: dict[Path, str] = {}  # the key of each
        self._new_logs: list[Path] = []

    def _write(self, path: Path, content: bytes) -> None:
        draft = path.with_name(f"{uuid.uuid4().hex}.draft")
        try:
            self._folder.mkdir(exist_ok=True)
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        except OSError as error:
            raise BadInput(f"cannot write beside {self._output}: {error.strerror}") from None
        finally:
            with suppress(OSError):
                draft.unlink()

    def add_config(self, text: str) -> Path:
        self._config = self._folder / f"{uuid.uuid4().hex}.yaml"
        self._write(self._config, text.encode())
        return self._config

    def add_log(self, key: str, frame: object) -> Path:
        content = frame_file(key, frame)
        path = self._folder / f"{hashlib.sha256(content).hexdigest()[:16]}.frame"
        self._logs[path] = key
        if not path.exists():
            self._new_logs.append(path)
        if not path.exists() or path.read_bytes() != content:
            self._write(path, content)
        return path

    def reword(self, message: str) -> str:
        """Speaks of the caller's dict and frames, in place of their files."""
        if self._config:
            config = re.escape(str(self._config))
            message = re.sub(rf"{config}:\d+: ", "", message)
            message = re.sub(config, "the config", message)
        for path, key in self._logs.items():
            frame = f"the DataFrame of {key}"
            for place in set(re.findall(rf"{re.escape(str(path))}:\d+(?=:)", message)):
                row = int(place.rpartition(":")[2]) - 2
                where = f", at iloc[{row}]" if row >= 0 else ""
                message = message.replace(f"{place}:", f"{frame}{where}:")
            if str(path) in message:
                message = re.sub(r"\blines? \d+( and \d+)?(?! of|\d)", _as_rows, message)
            message = message.replace(str(path), frame)
        return message

    def drop_new_logs(self, unless_in: object = None) -> None:
        """Removes the logs that this call added, but for those that a config names. Older ones
        stay, since a copy of the results may need them."""
        named = repr(unless_in)
        for path in self._new_logs:
            if path.name not in named:
                path.unlink(missing_ok=True)

    def close(self) -> None:
        with suppress(OSError):
            if self._config:
                self._config.unlink(missing_ok=True)
            self._folder.rmdir()  # if it is empty
