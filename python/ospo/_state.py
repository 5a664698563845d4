"""The part of a saved state that holds a policy's labels. C passes over it."""

import struct
import zlib

_CHECKSUM, _CHECKED, _BODY = 8, 16, 48  # where these begin
_NAME = b"labels\0"
_SIZES = struct.Struct("=4Q")  # of the part and of what is kept; a piece's start and size


def with_labels(state: bytes, labels: bytes) -> bytes:
    """The part comes first, where it is found without reading the others."""
    if not labels:
        return state
    sizes = _SIZES.pack(len(labels), len(labels), 0, len(labels))
    checked = b"".join([state[_CHECKED:_BODY], _NAME, sizes, labels, memoryview(state)[_BODY:]])
    return state[:_CHECKSUM] + struct.pack("=Q", zlib.crc32(checked)) + checked


def labels_of(state: bytes) -> bytes:
    """Of a state that the library has accepted. Empty where it has none."""
    if not state.startswith(_NAME, _BODY):
        return b""
    start = _BODY + len(_NAME) + _SIZES.size
    return state[start : start + _SIZES.unpack_from(state, _BODY + len(_NAME))[0]]
