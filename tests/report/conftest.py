import shutil

import pytest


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
