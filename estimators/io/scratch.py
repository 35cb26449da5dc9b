"""A temporary folder, for the libraries that read and write only files."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from estimators.core.errors import InputError

NO_ROOM = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """It is deleted afterwards. If it cannot be written to, the error says so."""
    try:
        # pyogrio takes a path with a ! in it for one inside an archive.
        parent = "/tmp" if os.name == "posix" and "!" in tempfile.gettempdir() else None
        with tempfile.TemporaryDirectory(prefix="wildtally-", dir=parent) as folder:
            yield Path(folder)
    except OSError as error:
        raise unwritable(error.strerror or str(error)) from None


def unwritable(cause: str) -> InputError:
    return InputError(
        f"The temporary folder cannot be written to ({cause}). Free some space on its disk, or "
        "name another folder in the environment's TMPDIR."
    )
