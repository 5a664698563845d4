"""The child's first steps. They run before this package can be imported, and make that possible."""

import faulthandler
import importlib
import importlib.machinery
import os
import signal
import struct
import sys
from types import ModuleType
from typing import Optional

PACKAGE = "ospo_plugin"
REQUESTS, REPLIES, LAST_WORDS, LIFELINE = 3, 4, 5, 6
STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1)


class Importer:
    """Imports the package from the sources that the rank sent, whatever version is installed."""

    def __init__(self, sources: "dict[str, str]") -> None:
        self._sources = {
            PACKAGE if name == "__init__" else PACKAGE + "." + name: text
            for name, text in sources.items()
        }

    def find_spec(
        self, name: str, path: object = None, target: object = None
    ) -> Optional[importlib.machinery.ModuleSpec]:  # noqa: UP045
        if name not in self._sources:
            return None
        return importlib.machinery.ModuleSpec(name, self, is_package=name == PACKAGE)  # type: ignore[arg-type]

    def create_module(self, spec: object) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        exec(compile(self._sources[name], "<" + name + ">", "exec"), vars(module))


def _heed_stops() -> None:
    for number in STOPS:
        signal.signal(number, signal.SIG_DFL)


def _part_from_rank() -> None:
    """Only the rank ends its child. It may have left it a lock or a socket, which must go."""
    for number in STOPS:
        signal.signal(number, lambda *_: None)
    os.register_at_fork(after_in_child=_heed_stops)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
    last = max(map(int, os.listdir("/proc/self/fd"))) if os.path.isdir("/proc/self/fd") else 1023
    os.closerange(LIFELINE + 1, last + 1)
    for descriptor in (REQUESTS, REPLIES, LAST_WORDS):
        os.set_inheritable(descriptor, False)
    faulthandler.enable(LAST_WORDS, all_threads=False)
    del sys.argv[1:]


def run(sources: "dict[str, str]") -> None:
    try:
        _part_from_rank()
        sys.meta_path.insert(0, Importer(sources))
        host = importlib.import_module(PACKAGE + "._host")
    except Exception as error:
        advice = "plug-ins need Python 3.10 or later with NumPy, which OSPO_PYTHON may name"
        cause = " ".join(str(error).split())[:400]
        text = (sys.executable + ": " + cause + "; " + advice).encode(errors="replace")
        os.write(REPLIES, struct.pack("IIQ", 1, 0, len(text)) + text)
        return
    host.serve(REQUESTS, REPLIES)
