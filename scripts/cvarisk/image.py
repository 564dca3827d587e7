"""Opens a results file from a checked copy in memory, so that the file is never held or locked."""

import io
import warnings
import zlib
from pathlib import Path

import h5py

FORMAT_MAJOR = 1

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SEAL_START = b"cvarisk crc32 "
_SEAL_SIZE = 23

# In HDF5's superblock. The flag's lowest bit is set while a program has the file open to write.
# From version 2 on, which cvarisk 1.0.0 wrote under HDF5 2, that byte is part of an address.
_VERSION_BYTE = 8
_OPEN_FLAG_BYTE = 20


class ResultsError(ValueError):
    """The file is not a results file, is damaged, or is too new."""


def _check_seal(content: bytearray, seal: bytearray) -> None:
    if content[_VERSION_BYTE] < 2:
        content[_OPEN_FLAG_BYTE] &= ~1
    if seal != b"%s%08x\n" % (_SEAL_START, zlib.crc32(content)):
        raise ResultsError("damaged: it does not match its checksum")


def _check_unsealed(content: bytearray) -> None:
    if not content.startswith(_SIGNATURE):
        raise ResultsError("not a cvarisk results file: it is not HDF5")
    version = int.from_bytes(content[_VERSION_BYTE : _VERSION_BYTE + 1], "little")
    field = 40 + 4 * version if version < 2 else 28
    if len(content) != int.from_bytes(content[field : field + 8], "little"):
        raise ResultsError("damaged: its end is cut short or overwritten")


def _check_format(file: h5py.File) -> None:
    if file.attrs.get("format") != "cvarisk" or "format_version" not in file.attrs:
        raise ResultsError("not a cvarisk results file")
    major, minor = file.attrs["format_version"]
    if major != FORMAT_MAJOR:
        raise ResultsError(
            f"its format version is {major}.{minor}, "
            f"and this package reads only version {FORMAT_MAJOR}"
        )


def open_image(path: Path) -> h5py.File:
    """Raises ResultsError, without the path, unless this is a sound file of a known version."""
    content = bytearray(path.read_bytes())
    seal = content[-_SEAL_SIZE:]
    is_sealed = seal.startswith(_SEAL_START) and len(content) > _SEAL_SIZE + _OPEN_FLAG_BYTE
    if is_sealed:
        del content[-_SEAL_SIZE:]
        _check_seal(content, seal)
    else:
        _check_unsealed(content)

    try:
        file = h5py.File(io.BytesIO(content))
    except OSError as error:
        raise ResultsError("damaged: HDF5 cannot open it") from error
    _check_format(file)
    if not is_sealed:
        warnings.warn(f"{path}: another program has rewritten it since the run", stacklevel=3)
    return file
