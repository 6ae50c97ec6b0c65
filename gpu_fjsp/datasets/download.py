"""Public files: found under GPUFJSP_DATA, or downloaded once and verified."""

import logging
import os
from pathlib import Path
from urllib.parse import quote

from gpu_fjsp.datasets.catalog import Entry
from gpu_fjsp.errors import InputError
from gpu_fjsp.folders import cache_folder

_RETRIES, _BACKOFF_SECONDS, _TIMEOUT_SECONDS = 3, 0.5, 30
_PASSING_TROUBLES = (429, 500, 502, 503, 504)
DEFAULT_MIRROR = "https://raw.githubusercontent.com"
log = logging.getLogger(__name__)


class Unreachable(InputError):
    """No answer from the mirror, so there is no point in asking it for the next file."""


def data_folder() -> Path | None:
    return Path(folder) if (folder := os.environ.get("GPUFJSP_DATA")) else None


def download_folder() -> Path:
    """Laid out as SET/NAME.fjs, so that a copy of it can serve as GPUFJSP_DATA."""
    return cache_folder() / "instances"


def local_file(entry: Entry) -> Path | None:
    """The user's own copy, which is taken as it is."""
    folder = data_folder()
    path = folder / f"{entry.full_name}.fjs" if folder else None
    return path if path and path.is_file() else None


def fetch(entry: Entry) -> Path:
    """The cached file, downloaded if it is absent or damaged."""
    import pooch
    import requests

    mirror = os.environ.get("GPUFJSP_MIRROR", DEFAULT_MIRROR).rstrip("/")
    if not mirror.lower().startswith(("http://", "https://")):
        raise Unreachable(
            f"GPUFJSP_MIRROR must begin with http:// or https://, and is {mirror}; a folder of "
            "files goes in GPUFJSP_DATA"
        )
    url = f"{mirror}/{entry.repository}/{entry.commit}/{quote(entry.path)}"
    target = download_folder() / f"{entry.full_name}.fjs"
    if not target.exists():
        log.info("downloading %s", entry.full_name)
    pooch.get_logger().setLevel(logging.WARNING)
    remedy = (
        "run `gpufjsp instances --fetch SET` on a connected machine, and point GPUFJSP_DATA at "
        "a copy of the folder that it prints"
    )
    try:
        pooch.retrieve(
            url, f"sha256:{entry.sha256}", target.name, target.parent, downloader=_download
        )
    except requests.HTTPError as error:
        status = error.response.status_code
        raise InputError(f"{entry.full_name}: {url} answered {status}; {remedy}") from None
    except requests.exceptions.SSLError as error:
        raise Unreachable(
            f"cannot download {entry.full_name}: TLS failed: {error}; {remedy}"
        ) from None
    except requests.RequestException:
        raise Unreachable(
            f"cannot download {entry.full_name}: no network connection to {mirror}; {remedy}"
        ) from None
    except ValueError:
        raise InputError(f"{entry.full_name}: {url} does not match the catalog's SHA-256") from None
    except OSError as error:
        raise InputError(f"{target.parent}: {error.strerror or error}; set GPUFJSP_CACHE") from None
    return target


def _download(url: str, file: str, _: object) -> None:
    """A busy mirror is asked again. One that cannot be reached is not."""
    import requests
    from requests.adapters import HTTPAdapter, Retry

    retries = Retry(
        _RETRIES,
        connect=0,
        other=0,
        status_forcelist=_PASSING_TROUBLES,
        backoff_factor=_BACKOFF_SECONDS,
        raise_on_status=False,
    )
    with requests.Session() as session:
        session.mount(url, HTTPAdapter(max_retries=retries))
        response = session.get(url, timeout=_TIMEOUT_SECONDS)
    response.raise_for_status()
    Path(file).write_bytes(response.content)
