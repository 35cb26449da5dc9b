"""A case study's files: from WILDTALLY_DATA, from the cache, or downloaded and checked."""

import logging
import os
from pathlib import Path, PurePosixPath

import pooch
import requests

from estimators.cases.catalogue import Case
from estimators.core.errors import InputError
from estimators.io.files import checksum

_HOST = "https://raw.githubusercontent.com"
_PATIENCE_SECONDS = 15


def folder_of(case: Case) -> Path:
    """A folder that holds all the case's files, each with the right checksum."""
    names = {PurePosixPath(path).name: sha256 for path, sha256 in case.files.items()}
    if data := os.environ.get("WILDTALLY_DATA"):
        folder = Path(data) / case.folder
        if all((folder / name).is_file() for name in names):
            for name, sha256 in names.items():
                if checksum((folder / name).read_bytes()) != sha256:
                    raise InputError(
                        f"{name} in WILDTALLY_DATA is not the published file. Replace it."
                    )
            return folder
    folder = Path(os.environ.get("WILDTALLY_CACHE") or pooch.os_cache("wildtally")) / case.name
    host = os.environ.get("WILDTALLY_MIRROR", _HOST).rstrip("/")
    for path, sha256 in case.files.items():
        _download(f"{host}/{case.repository}/{path}", sha256, folder)
    return folder


def _download(address: str, sha256: str, folder: Path) -> None:
    """Pooch skips a file that it has, and keeps none that is cut short or has another checksum."""
    name = PurePosixPath(address).name
    pooch.get_logger().setLevel(logging.WARNING)
    try:
        downloader = pooch.HTTPDownloader(timeout=_PATIENCE_SECONDS)
        pooch.retrieve(address, f"sha256:{sha256}", name, folder, downloader=downloader)
    except requests.RequestException as error:
        cause = (
            "Its owner's site no longer gives it."
            if isinstance(error, requests.HTTPError)
            else "There seems to be no internet connection, or it was cut. Try again when there is one."
        )
        raise InputError(f"{name} could not be downloaded. {cause}") from None
    except ValueError:
        raise InputError(
            f"{name} arrived with the wrong checksum, so it is not the published file, and was thrown "
            "away. A proxy or a login page may be in the way."
        ) from None
    except OSError as error:
        raise InputError(
            f"{name} cannot be kept ({error.strerror}). Set WILDTALLY_CACHE to a folder that can be written."
        ) from None
