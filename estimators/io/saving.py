"""Writing files. They appear whole or not at all, and never in place of an input."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from estimators.errors import InputError
from estimators.io.files import parts_of
from estimators.io.sources import split


def write_files(
    folder: Path, files: Mapping[str, bytes], inputs: Iterable[str | Path] = ()
) -> list[Path]:
    """Nothing is replaced until every new file has been written out."""
    paths = [folder / name for name in files]
    partials = [path.with_name(f".{path.name}.{os.getpid()}.partial") for path in paths]
    try:
        _require_free(paths, inputs)
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for partial, content in zip(partials, files.values(), strict=True):
                partial.write_bytes(content)
            for partial, path in zip(partials, paths, strict=True):
                partial.replace(path)
        finally:
            for partial in partials:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: files cannot be written there ({error.strerror}). "
            "Close any of them that is open, or give `--out` another folder."
        ) from None
    return paths


def _require_free(paths: list[Path], inputs: Iterable[str | Path]) -> None:
    sources = [part for source in inputs for part in parts_of(split(source)[0]) if part.exists()]
    for path in filter(Path.exists, paths):
        # By identity, so that links and letter case cannot hide a match.
        if any(map(path.samefile, sources)):
            raise InputError(f"{path} is one of the inputs. Give `--out` another folder.")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give `--out` another folder.")
