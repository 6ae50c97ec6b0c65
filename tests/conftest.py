import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import CACHE

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
os.environ["GPUFJSP_CACHE"] = str(CACHE)
os.environ["GPUFJSP_MIRROR"] = "http://127.0.0.1:9"  # no test may reach for the real one

GPU_TESTS = Path(__file__).parent / "gpu"


def pytest_addoption(parser):
    parser.addoption("--cpu-only", action="store_true", help="import no CUDA package")
    parser.addoption("--no-skips", action="store_true", help="a skipped test is a failure")


def pytest_ignore_collect(collection_path, config):
    return True if config.getoption("--cpu-only") and collection_path == GPU_TESTS else None


def pytest_configure(config):
    if config.getoption("--cpu-only"):
        # With None in its place, importing a module is an error.
        sys.modules.update(dict.fromkeys(("cupy", "cupyx", "cuda", "numba.cuda", "numba_cuda")))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One process takes all tests of a file with a costly fixture."""
    for item in items:
        if item.path.stem in ("test_survival", "test_cluster"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    # Those that compile most go first, so that none is left to run alone at the end.
    items.sort(key=lambda item: not item.path.is_relative_to(GPU_TESTS))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipped under --no-skips: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def isolated(request, tmp_path, monkeypatch):
    """Each test works in an empty folder, and sees no GPU unless it is a GPU test."""
    monkeypatch.chdir(tmp_path)
    if not request.path.is_relative_to(GPU_TESTS):
        monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
        monkeypatch.setenv("CUDA_EMULATOR_DEVICES", "0")


def folder_from(variable, content):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} does not name a folder with {content}")
    return Path(os.environ[variable])


@pytest.fixture
def public():
    return folder_from("GPUFJSP_DATA", "the public instances")


@pytest.fixture
def published():
    return folder_from("GPUFJSP_BENCHMARKS", "published values and fronts")


@pytest.fixture
def wild():
    return folder_from("GPUFJSP_WILD", "files as people publish them")


@pytest.fixture(scope="session")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("neither chromium nor google-chrome is installed")
    return chromium


@pytest.fixture
def visit(browser):
    """Opens a file in a real browser. A further request, a dialog or an error fails the test."""
    from playwright.sync_api import sync_playwright

    troubles = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser).new_page(offline=True)
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("console", lambda message: troubles.append(message.text))
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on(
            "request",
            lambda request: request.is_navigation_request() or troubles.append(request.url),
        )

        def open_file(path):
            page.goto(path.resolve().as_uri())
            return page

        yield open_file
    assert troubles == []
