"""Zip archives, opened in memory so that no name in one can lead anywhere."""

import io
import lzma
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Mapping

from estimators.core.errors import InputError
from estimators.io import limits

_MOST_MEMBERS = 10_000
_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def members(content: bytes, name: str, wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """The wanted files by their paths, without a Mac's metadata."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            listed = archive.infolist()
            if len(listed) > _MOST_MEMBERS:
                raise InputError(
                    f"{name} holds over {_MOST_MEMBERS:,} files. Zip the survey alone."
                )
            # zipfile never gives more bytes than a member declares.
            limits.require_size(f"{name}, unzipped,", sum(member.file_size for member in listed))
            paths = {posixpath.normpath(m.filename.replace("\\", "/")): m for m in listed}
            return {
                path: _read(archive, member)
                for path, member in paths.items()
                if wanted(path) and not member.is_dir() and not _is_hidden(path)
            }
    except InputError:
        raise
    except _FAULTS:
        raise InputError(
            f"{name}: the file is damaged or has a password. Save or zip it again."
        ) from None


def zipped(files: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """With a size to read, a member that lies about its own is not unpacked whole."""
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _is_hidden(path: str) -> bool:
    return "__MACOSX" in path or posixpath.basename(path).startswith((".", "~$"))
