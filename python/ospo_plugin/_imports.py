"""Watches what a plug-in imports.

The user's own modules are a part of its identity, and every rank runs them as they were when the
sweep began. No import may disturb a trial's random numbers, as only a process's first trial has it.
"""

from __future__ import annotations

import ast
import contextlib
import os
import random
import sys
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Any

import numpy as np
import numpy.random  # NumPy 2 would import it on first use, which is inside the watch on imports

from ._arrays import PluginError

_BYTES_MOST = 16 << 20
_STANDARD = Path(os.__file__).parent
_OURS = {"ospo", "ospo_analysis", "ospo_plugin"}
_IMPORTLIB = ("importlib", "frozen_importlib")


def contents(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            text = file.read(_BYTES_MOST + 1)
    except OSError as error:
        raise PluginError(f"cannot read {path}: {error.strerror}") from None
    if len(text) > _BYTES_MOST:
        raise PluginError(f"{path} is larger than the limit of {_BYTES_MOST >> 20} MiB")
    return text


@cache
def _holds_installations(path: Path) -> bool:
    is_named_so = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_named_so or path == _STANDARD or any(path.glob("*.dist-info"))


def _root_of(name: str, spec: ModuleSpec) -> Path:
    """The folder of `sys.path` that a module was found in."""
    depth = name.count(".") + (spec.submodule_search_locations is not None)
    parents = Path(spec.origin or "").parents
    return parents[min(depth, len(parents) - 1)]


def _names_imported(text: bytes, package: str) -> Iterator[str]:
    """Those inside functions too. Some are attributes, and no modules."""
    with contextlib.suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                with contextlib.suppress(ImportError):
                    parent = resolve_name("." * node.level + (node.module or ""), package)
                    yield from (f"{parent}.{alias.name}" for alias in node.names)


class _KeptLoader(SourceFileLoader):
    """Never uses cached bytecode, which misses an edit of the same size in the same second."""

    def __init__(self, name: str, path: str, text: bytes) -> None:
        super().__init__(name, path)
        self._text = text

    def get_code(self, fullname: str) -> CodeType:
        return compile(self._text, self.path, "exec", dont_inherit=True)


class _ApartLoader:
    """Has another loader run its module apart from the trial."""

    def __init__(self, loader: Any, imports: Imports) -> None:
        self._loader, self._imports = loader, imports

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        if module.__spec__:
            module.__spec__.loader = module.__loader__ = self._loader
        with self._imports.apart():
            self._loader.exec_module(module)


def _torch() -> Any:
    """None until it has been imported in full."""
    torch = sys.modules.get("torch")
    return torch if hasattr(torch, "get_rng_state") else None


def _seed_libraries(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)
    if torch := _torch():
        torch.manual_seed(seed)


class Imports:
    """The first finder of `sys.meta_path`."""

    def __init__(self, file: str | None) -> None:
        self.kept: dict[str, bytes] = {}
        """The texts of the user's own modules, by name."""
        self._file, self._files = file, {file}
        self._seed = 0
        self._is_importing = False
        sys.meta_path.insert(0, self)

    def seed(self, seed: int) -> None:
        self._seed = seed
        _seed_libraries(seed)

    @contextlib.contextmanager
    def apart(self) -> Iterator[None]:
        """What runs inside draws the same numbers in any trial, and none of the trial's."""
        was_importing, self._is_importing = self._is_importing, True
        torch = _torch()
        states = random.getstate(), np.random.get_state(), torch and torch.get_rng_state()
        try:
            _seed_libraries(0)
            yield
        finally:
            _seed_libraries(self._seed)  # for a PyTorch that has only now been imported
            random.setstate(states[0])
            np.random.set_state(states[1])
            if torch:
                torch.set_rng_state(states[2])
            self._is_importing = was_importing

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        spec = self._find(name, path)
        if spec and spec.origin and self._is_own(name, spec):
            if name in sys.stdlib_module_names and not self._is_asked_by_user():
                others = [each for each in sys.path if Path(each) != _root_of(name, spec)]
                return PathFinder.find_spec(name, others)
            self._files.add(spec.origin)
            spec.loader = _KeptLoader(name, spec.origin, self._keep(name, spec.origin))
        if spec and hasattr(spec.loader, "exec_module") and not self._is_importing:
            spec.loader = _ApartLoader(spec.loader, self)  # type: ignore[assignment]
        return spec

    def keep_all(self, text: bytes) -> None:
        """Adds the modules that this text and the kept ones may import later. It runs none."""
        for name in list(self.kept):
            self._keep_imports(self.kept[name], self._package_of(name))
        self._keep_imports(text, "")

    def _package_of(self, name: str) -> str:
        return getattr(sys.modules.get(name), "__package__", None) or name.rpartition(".")[0]

    def _keep_imports(self, text: bytes, package: str) -> None:
        for imported in _names_imported(text, package):
            for name, spec in self._specs_along(imported):
                if spec.origin and name not in self.kept and self._is_own(name, spec):
                    is_package = spec.submodule_search_locations is not None
                    own_package = name if is_package else name.rpartition(".")[0]
                    self._keep_imports(self._keep(name, spec.origin), own_package)

    def _specs_along(self, dotted: str) -> Iterator[tuple[str, ModuleSpec]]:
        name, *rest = dotted.split(".")
        loaded = sys.modules.get(name)
        spec = getattr(loaded, "__spec__", None) if loaded else self._find(name, None)
        while spec:
            yield name, spec
            if not rest or not spec.submodule_search_locations:
                return
            part = rest.pop(0)
            name = f"{name}.{part}"
            spec = PathFinder.find_spec(part, list(spec.submodule_search_locations))

    def _keep(self, name: str, path: str) -> bytes:
        if name not in self.kept:
            self.kept[name] = contents(path)
        return self.kept[name]

    def _find(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        specs = (finder.find_spec(name, path) for finder in later if hasattr(finder, "find_spec"))
        return next(filter(None, specs), None)

    def _is_own(self, name: str, spec: ModuleSpec) -> bool:
        """Whether it is a source file that is neither Python's nor installed."""
        origin = spec.origin or ""
        if not origin.endswith(".py") or origin == self._file or name.split(".")[0] in _OURS:
            return False
        root = _root_of(name, spec)
        return root == Path(self._file or "").parent or not _holds_installations(root)

    def _is_asked_by_user(self) -> bool:
        frame: FrameType | None = sys._getframe(2)
        while frame and frame.f_globals.get("__name__", "").lstrip("_").startswith(_IMPORTLIB):
            frame = frame.f_back
        return frame is not None and frame.f_code.co_filename in self._files
