"""One launch of the program: following its output, and stopping it so that nothing is lost."""

import os
import re
import signal
import subprocess
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import IO

from ._errors import NotInstalled

_POLL_SECONDS = 0.05
_WARNING, _ERROR = "ospo: warning: ", "ospo: "
_LAUNCHER_SPEAKS = re.compile(r"-{20}|={20}|srun: |slurmstepd: ")
# It asks until the process is gone: a launcher may drop a signal that comes before its ranks do.
_STOP_ON_CUE = 'read -r _; while kill -USR1 "$0"; do sleep 1; done'


@dataclass
class Output:
    """The program's lines, sorted."""

    warn: Callable[[str], None]
    show: Callable[[str], None]  # for stdout
    relay: Callable[[str], None]  # for the rest of stderr
    error: list[str] = field(default_factory=list)
    latest: deque[str] = field(default_factory=lambda: deque(maxlen=20))
    _error_goes_on: bool = False

    def take(self, line: str) -> None:
        self.latest.append(line)
        if line.startswith(_WARNING):
            self.warn(line.removeprefix(_WARNING))
        elif line.startswith(_ERROR):
            self.error.append(line.removeprefix(_ERROR))
            self._error_goes_on = True
        elif not self.error:
            self.relay(line)
        elif self._error_goes_on and not _LAUNCHER_SPEAKS.match(line):
            self.error.append(line)
        else:
            self._error_goes_on = False


class _Tail:
    """The whole lines that a file has gained."""

    def __init__(self, file: IO[bytes]) -> None:
        self._descriptor, self._offset, self._rest = file.fileno(), 0, b""

    def lines(self, *, ended: bool = False) -> list[str]:
        size = os.fstat(self._descriptor).st_size - self._offset
        gained = os.pread(self._descriptor, size, self._offset)
        self._offset += len(gained)
        *whole, self._rest = (self._rest + gained).split(b"\n")
        if ended and self._rest:
            whole.append(self._rest)
        return [line.decode(errors="replace") for line in whole]


@contextmanager
def _stopped_on_leaving(process: "subprocess.Popen[bytes]") -> Iterator[None]:
    """Sends USR1, the one stop that every launcher passes on. A shell does it at a line or the
    end of its stdin, so that a run also stops when Python is killed, as at a notebook's restart."""
    watcher = subprocess.Popen(
        ["/bin/sh", "-c", _STOP_ON_CUE, str(process.pid)],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    assert watcher.stdin
    try:
        yield
    finally:
        try:
            if process.poll() is None:
                watcher.stdin.write(b"\n")
                process.wait()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(watcher.pid, signal.SIGKILL)
            watcher.stdin.close()
            watcher.wait()
            process.terminate()  # if a second Ctrl-C cut the wait short


def follow(command: list[str], environment: dict[str, str], output: Output) -> int:
    """Runs the command to its end, and returns its exit status."""
    # Files, since a pipe would block the program as it stops, or break if Python were killed.
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        try:
            # In a session of its own, out of reach of Ctrl-C, at which mpirun kills its ranks.
            process = subprocess.Popen(
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
            )
        except OSError as error:
            raise NotInstalled(f"cannot start {command[0]}: {error.strerror}") from None
        said = _Tail(stderr)
        with _stopped_on_leaving(process):
            while process.poll() is None:
                for line in said.lines():
                    output.take(line)
                time.sleep(_POLL_SECONDS)
        for line in said.lines(ended=True):
            output.take(line)
        for line in _Tail(stdout).lines(ended=True):
            output.show(line)
        return process.returncode
