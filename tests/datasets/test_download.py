import hashlib
import os
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

import gpu_fjsp as fjsp
from gpu_fjsp.datasets import catalog
from tests.support import cli

CONTENT = b"1 1\n1 1 1 5\n"
ENTRY = catalog.Entry(
    "kacem",
    "tiny",
    1,
    1,
    1,
    repository="own/repo",
    commit="c0ffee",
    path="a b.txt",
    sha256=hashlib.sha256(CONTENT).hexdigest(),
)


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The file that a mirror on this machine serves."""
    file = tmp_path / "mirror/own/repo/c0ffee/a b.txt"
    file.parent.mkdir(parents=True)
    file.write_bytes(CONTENT)
    server = HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror")
    )
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("GPUFJSP_MIRROR", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("GPUFJSP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("GPUFJSP_DATA", raising=False)
    monkeypatch.setattr(catalog, "entries", lambda: {ENTRY.full_name: ENTRY})
    yield file
    server.shutdown()
    server.server_close()


def test_a_file_is_downloaded_once_and_again_if_the_copy_is_damaged(served):
    assert fjsp.read("kacem/tiny").name == "kacem/tiny"
    Path("cache/instances/kacem/tiny.fjs").write_text("1 1\n1 1 1 6\n")
    assert fjsp.read("kacem").options["time"].tolist() == [5]
    served.unlink()
    assert fjsp.read("kacem/tiny").options["time"].tolist() == [5]


def test_a_changed_or_missing_file_is_refused(served):
    served.write_bytes(CONTENT + b"\n")
    assert "SHA-256" in cli("solve", "kacem/tiny", status=2).stderr
    assert not os.listdir("cache/instances/kacem")
    served.unlink()
    assert "answered 404" in cli("solve", "kacem/tiny", status=2).stderr


def test_fetch_prepares_an_offline_node(served, monkeypatch):
    monkeypatch.setenv("GPUFJSP_DATA", cli("instances", "--fetch", "kacem").stdout.strip())
    monkeypatch.setenv("GPUFJSP_CACHE", "elsewhere")
    served.unlink()
    assert fjsp.read("kacem/tiny").operation_count == 1


def test_without_a_network_one_message_names_the_remedy(tmp_path, monkeypatch):
    monkeypatch.setenv("GPUFJSP_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("GPUFJSP_DATA", raising=False)
    message = cli("bench", "sdst-hudata", status=2).stderr
    assert message.count("no network connection") == message.count("GPUFJSP_DATA") == 1


def test_a_busy_mirror_is_asked_again(served, monkeypatch):
    monkeypatch.setattr("gpu_fjsp.datasets.download._BACKOFF_SECONDS", 0)
    troubles, serve = [429, 503], SimpleHTTPRequestHandler.do_GET

    def answer(handler):
        handler.send_error(troubles.pop()) if troubles else serve(handler)

    monkeypatch.setattr(SimpleHTTPRequestHandler, "do_GET", answer)
    assert (fjsp.read("kacem/tiny").operation_count, troubles) == (1, [])


def test_a_mirror_that_is_no_web_address_or_speaks_no_tls_is_named(served, monkeypatch):
    for mirror, cause in (
        (os.environ["GPUFJSP_MIRROR"].replace("http:", "https:"), "TLS failed"),
        ("file:///mirror", "must begin with http"),
    ):
        monkeypatch.setenv("GPUFJSP_MIRROR", mirror)
        assert cause in cli("solve", "kacem/tiny", status=2).stderr
