"""Finds a plug-in's code, runs it, and says which of its lines an error comes from."""

from __future__ import annotations

import contextlib
import difflib
import functools
import gc
import importlib
import inspect
import json
import linecache
import os
import sys
import traceback
import typing
from collections.abc import Callable
from importlib.util import decode_source
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ._arrays import PluginError
from ._imports import Imports, contents
from ._role import keywords_taken


def _file_of(code: object) -> str | None:
    try:
        return inspect.getsourcefile(inspect.unwrap(code))  # type: ignore[arg-type]
    except TypeError:
        return None


@functools.lru_cache(maxsize=1)
def _compiled(text: bytes, file: str) -> tuple[CodeType, list[str]]:
    code = compile(text, file, "exec", dont_inherit=True)
    return code, decode_source(text).splitlines(keepends=True)


class Source:
    """The one file or module of this child."""

    def __init__(self, origin: str) -> None:
        self._origin = origin
        self._is_file = origin.endswith(".py")
        self._files = {origin} if self._is_file else set()
        self._text: bytes | None = None
        self._module: ModuleType | None = None
        self._imports = Imports(origin if self._is_file else None)
        self._kept = b""
        self._modules_frozen = 0
        if self._is_file:
            stem = Path(origin).stem
            is_taken = stem in sys.modules or stem in sys.stdlib_module_names or "." in stem
            self._name = f"{stem}_plugin" if is_taken else stem
            sys.path.insert(0, os.path.dirname(origin))

    def read(self, name: str) -> bytes:
        """Its keywords, its own modules and its code, as src/plugin/file.c takes them."""
        text = contents(self._origin) if self._is_file else b""
        target = self._find(self._loaded(text), name)
        self._imports.keep_all(text)
        kept = {module: text.decode("latin-1") for module, text in self._imports.kept.items()}
        parts = " ".join(keywords_taken(target)), json.dumps(kept, sort_keys=True)
        code = text if self._is_file else self._module_code(target)
        return b"\0".join([*map(str.encode, parts), code])

    def _module_code(self, target: object) -> bytes:
        """The module's file, and the one that defines the target."""
        files = dict.fromkeys(filter(None, map(_file_of, (self._module, target))))
        self._files.update(files)
        return b"\0".join([self._origin.encode(), *map(contents, files)])

    def target(self, name: str, source: bytes) -> Callable[..., Any]:
        """From what `read` gave, on this rank or another."""
        _, kept, code = source.split(b"\0", 2)
        if kept != self._kept:
            self._kept = kept
            texts = json.loads(kept).items()
            self._imports.kept.update({module: text.encode("latin-1") for module, text in texts})
        target = self._find(self._loaded(code if self._is_file else b""), name)
        if not self._is_file and self._module_code(target) != code:
            raise PluginError(f"{self._origin} differs from the module that the sweep began with")
        return target

    def forget(self) -> None:
        """Frees the file's last run. Its classes are in cycles, and in the caches of `typing`."""
        if not self._is_file:
            return
        self._module = None
        sys.modules.pop(self._name, None)
        for clear in getattr(typing, "_cleanups", ()):
            clear()
        gc.collect()
        if len(sys.modules) != self._modules_frozen:  # so that no collection walks the libraries
            self._modules_frozen = len(sys.modules)
            gc.freeze()

    def fresh_target(self, name: str, seed: int) -> Callable[..., Any]:
        """Follows `target`. A file runs anew, so that no trial meets what another left in it."""
        self._imports.seed(seed)
        self._module = self._run(self._text or b"")
        return self._find(self._module, name)

    def _loaded(self, text: bytes) -> ModuleType:
        if self._module is None or text != self._text:
            self._module = self._run(text)
            self._text = text
        return self._module

    def _run(self, text: bytes) -> ModuleType:
        if not self._is_file:
            return self._import()
        code, lines = _compiled(text, self._origin)
        linecache.cache[self._origin] = (len(text), None, lines, self._origin)
        module = sys.modules[self._name] = ModuleType(self._name)
        module.__file__ = self._origin
        exec(code, vars(module))
        return module

    def _import(self) -> ModuleType:
        try:
            return importlib.import_module(self._origin)
        except ModuleNotFoundError as error:
            if not f"{self._origin}.".startswith(f"{error.name}."):
                raise
            raise PluginError(
                f"{sys.executable} has no module {self._origin}; a file is named as FILE.py:NAME, "
                "and OSPO_PYTHON names another Python"
            ) from None

    def _find(self, module: ModuleType, name: str) -> Callable[..., Any]:
        found: Any = module
        for part in name.split("."):
            if not hasattr(found, part):
                near = difflib.get_close_matches(part, dir(found), n=1)
                hint = f"; did you mean '{near[0]}'?" if near else ""
                raise PluginError(f"there is no '{part}' in it{hint}")
            found = getattr(found, part)
        if not callable(found):
            raise PluginError(
                f"'{name}' must be a class or a function, not a {type(found).__name__}"
            )
        return found  # type: ignore[no-any-return]

    def place_of(self, code: object) -> str:
        """The FILE:LINE where a function or a class is defined; failing that, the file."""
        code = getattr(code, "__init__", code) if inspect.isclass(code) else code
        with contextlib.suppress(AttributeError):
            own = inspect.unwrap(code).__code__  # type: ignore[arg-type]
            return f"{os.path.basename(own.co_filename)}:{own.co_firstlineno}"
        return os.path.basename(self._origin)

    def _is_own(self, file: str | None) -> bool:
        module = self._origin.replace(".", os.sep)
        return file in self._files or (file or "").endswith(f"{os.sep}{module}.py")

    def explain(self, error: BaseException, blamed: object, moment: str) -> str:
        """One line, which starts at the plug-in's innermost line that the error came through."""
        places = [(f.f_code.co_filename, n) for f, n in traceback.walk_tb(error.__traceback__)]
        cause = str(error)
        if isinstance(error, SyntaxError) and self._is_own(error.filename):
            places.append((error.filename or "", error.lineno or 1))
            cause = error.msg
        own = [f"{os.path.basename(file)}:{line}" for file, line in places if self._is_own(file)]
        if isinstance(error, ModuleNotFoundError):
            cause += f" in {sys.executable}; OSPO_PYTHON names another Python"
        kind = "" if isinstance(error, PluginError) else type(error).__name__
        parts = (own[-1] if own else self.place_of(blamed), moment, kind, cause)
        printable = (c if c.isprintable() else " " for c in ": ".join(filter(None, parts))[:1000])
        return " ".join("".join(printable).split())
