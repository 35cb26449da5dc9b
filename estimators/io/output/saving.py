"""Writing a set of files. All of them appear or none, and never in place of a file of the user's."""

import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from estimators.core.errors import InputError, listing
from estimators.io.files import checksum, parts_of
from estimators.io.output import signatures
from estimators.io.scratch import NO_ROOM
from estimators.io.sources import split

RECORD = ".wildtally.json"
"""Holds the checksum of each file that was written to its folder."""


def write_results(
    folder: Path, files: Mapping[str, bytes], inputs: Iterable[str | Path] = ()
) -> list[Path]:
    """Only what was written here before, and has not been changed since, is replaced."""
    with _explained(folder):
        _require_free([folder / name for name in files], inputs)
        record = _record_of(folder)
        _require_our_own(folder, files, record)
    record |= {name: checksum(content) for name, content in files.items()}
    return write_files(
        folder, {**files, RECORD: json.dumps(record, indent=1, sort_keys=True).encode()}
    )[:-1]


def write_files(
    folder: Path, files: Mapping[str, bytes], inputs: Iterable[str | Path] = ()
) -> list[Path]:
    """The caller must have made sure that any file of these names may be replaced."""
    paths = [folder / name for name in files]
    with _explained(folder):
        _require_free(paths, inputs)
        folder.mkdir(parents=True, exist_ok=True)
        _replace_all(folder, files)
    return paths


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Free some space" if error.errno in NO_ROOM else "Close any of them that is open"
        raise InputError(
            f"{folder}: files cannot be written there ({error.strerror}), so none was changed. "
            f"{remedy}, or give `--out` another folder."
        ) from None


def _replace_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """If one cannot be replaced, as a workbook that Excel has open cannot, the others are put back."""
    partial, earlier = (
        {name: folder / f".{name}.{os.getpid()}.{ending}" for name in files}
        for ending in ("partial", "earlier")
    )
    replaced = []
    try:
        for name, content in files.items():
            partial[name].write_bytes(content)
            if (folder / name).exists():
                _keep(folder / name, earlier[name])
        for name in files:
            partial[name].replace(folder / name)
            replaced.append(name)
    except BaseException:
        for name in replaced:
            # If even this fails, the earlier file stays under its other name.
            with suppress(OSError):
                kept = earlier.pop(name)
                kept.replace(folder / name) if kept.exists() else (folder / name).unlink()
        raise
    finally:
        for path in (*partial.values(), *earlier.values()):
            with suppress(OSError):
                path.unlink(missing_ok=True)


def _keep(path: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(path)
    except OSError:
        shutil.copy2(path, copy)


def _record_of(folder: Path) -> dict[str, str]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def _require_our_own(folder: Path, files: Mapping[str, bytes], record: dict[str, str]) -> None:
    present = [name for name in files if (folder / name).exists()]
    # Excel's and LibreOffice's marks of an open file. Saving it would bring the older run back.
    for name in present:
        for mark in (f"~${name}", f".~lock.{name}#"):
            if (folder / mark).exists():
                raise InputError(
                    f"{folder / name} is open in another program, so nothing was written. Close it "
                    f"there; or if that program has gone, delete {mark}."
                )

    def is_ours(name: str) -> bool:
        content = (folder / name).read_bytes()
        if name in record:
            return content == files[name] or checksum(content) == record[name]
        return content == files[name] or signatures.is_output(folder / name, content, files[name])

    if theirs := [name for name in present if not is_ours(name)]:
        raise InputError(
            f"{folder} already holds {listing(theirs, 20)}, which wildtally did not write or which "
            "changed since. Nothing was written: move that away, or give `--out` another folder."
        )


def _require_free(paths: list[Path], inputs: Iterable[str | Path]) -> None:
    sources = [part for source in inputs for part in parts_of(split(source)[0]) if part.exists()]
    for path in filter(Path.exists, paths):
        # By identity, so that links and letter case cannot hide a match.
        if any(map(path.samefile, sources)):
            raise InputError(f"{path} is one of the inputs. Give `--out` another folder.")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give `--out` another folder.")
