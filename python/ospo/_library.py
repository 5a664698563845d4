"""include/ospo/ospo.h in ctypes."""

import ctypes
import os
import re
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_void_p
from enum import IntEnum
from functools import cache

from . import _errors
from ._files import native_file

OK, REJECTED = 0, 7
_ERRORS: dict[int, type[_errors.Error]] = {
    1: _errors.HorizonReached,
    2: _errors.BudgetSpent,
    3: _errors.BadInput,
    4: _errors.OutOfOrder,
    5: _errors.NoMemory,
}
_OLDEST = (1, 2)


class Counter(IntEnum):
    FEATURES = 0
    ITEMS = 1
    RESOURCES = 2
    ROUNDS = 3
    OPEN = 4
    HORIZON = 5
    PER_ITEM = 6


Solve = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p)
ARRAYS = ("features", "present", "reward", "consumption", "limit")


class CError(ctypes.Structure):
    _fields_ = (("message", ctypes.c_char * 1024),)


class COption(ctypes.Structure):
    _fields_ = (("key", c_char_p), ("value", c_char_p))


class COracle(ctypes.Structure):
    _fields_ = (("solve", Solve), ("user", c_void_p))


class CArrival(ctypes.Structure):
    _fields_ = tuple((name, c_void_p) for name in ARRAYS)


class CForecast(ctypes.Structure):
    _fields_ = (("types", POINTER(CArrival)), ("count", c_size_t), ("rates", c_void_p))


@cache
def library() -> ctypes.CDLL:
    """libospo. No function has `argtypes`, which would cost a conversion at every call: each
    argument must be a ctypes object, bytes, None, or an int for a C int."""
    path = os.environ.get("OSPO_LIBRARY") or native_file("libospo.so") or "libospo.so.1"
    try:
        loaded = ctypes.CDLL(str(path))
    except OSError as error:
        raise _errors.NotInstalled(
            f"cannot load ospo's library: {error}. It needs OpenBLAS, GLPK and zlib (Debian: "
            "libopenblas0 libglpk40 zlib1g). In a checkout, build it first, with "
            "'cmake -B build && cmake --build build'; OSPO_LIBRARY names one that lies elsewhere"
        ) from None
    loaded.ospo_version.restype = c_char_p
    loaded.ospo_count.restype = c_size_t
    loaded.ospo_destroy.restype = None
    version = loaded.ospo_version().decode()
    if tuple(map(int, version.split(".")[:2])) < _OLDEST:
        raise _errors.NotInstalled(f"{path} is version {version}, too old for this package")
    loaded.ospo_item_name.restype = c_char_p
    return loaded


@cache
def _process() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def free(address: c_void_p) -> None:
    """The process's `free`. libospo's handle would find libc's, even under another allocator."""
    _process().free(address)


def exception(status: int, error: CError) -> _errors.Error:
    """The exception for a status, with the C names in its message made Python's."""
    message = error.message.decode(errors="replace")
    message = re.sub(r"\bospo_(decide|observe|learn)\w*", r"\1()", message)
    message = message.replace(" is NULL", " is missing").replace(" be NULL", " be None")
    return _ERRORS.get(status, _errors.Failed)(message)
