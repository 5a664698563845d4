"""Writing an output file: whole or not at all, and never over a sweep."""

import os
from pathlib import Path

from ._errors import AnalysisError

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def check_output(path: Path) -> None:
    """Refuses a path that `write_output` must not or cannot write."""
    if path.is_dir():
        raise AnalysisError(f"{path}: is a folder; name a file")
    if path.is_file():
        with path.open("rb") as existing:
            if existing.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE:
                raise AnalysisError(f"{path}: is an HDF5 file, and will not be overwritten")
    check_folder(path.parent)


def check_folder(path: Path) -> None:
    """Refuses a folder that neither exists nor can be made."""
    nearest = next(folder for folder in (path, *path.absolute().parents) if folder.exists())
    if not nearest.is_dir():
        raise AnalysisError(f"{nearest}: is not a folder")


def write_output(path: Path, content: bytes) -> None:
    check_output(path)
    if path.exists() and not path.is_file():  # a pipe or a terminal
        path.write_bytes(content)
        return
    target = path.resolve()
    temporary = target.with_name(f".ospo-analyze.{os.getpid()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.write_bytes(content)
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)
