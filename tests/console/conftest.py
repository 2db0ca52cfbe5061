import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.console.driver import WAIT_MILLISECONDS, Console
from tests.support.reference import missing

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


# Playwright keeps an event loop running in this thread, which other tests must not meet.
@pytest.fixture(scope="package")
def browser():
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    program = next(filter(None, found), None) or missing("Chromium on PATH")
    expect.set_options(timeout=WAIT_MILLISECONDS)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield launched.new_context()
        launched.close()


@pytest.fixture(scope="package")
def shared_tab(browser):
    """Starting the chart library takes longer than most tests, so they share a tab."""
    return browser.new_page()


def _watched(page, deployment):
    """Every test also holds the page to no error, and no request to another host."""
    page.set_viewport_size({"width": 1280, "height": 900})
    console = Console(page, deployment.address)
    yield console
    console.leave()
    assert console.errors == []
    assert console.foreign_requests == []


@pytest.fixture
def console(shared_tab, service):
    yield from _watched(shared_tab, service)


@pytest.fixture
def fresh_console(browser, service):
    with browser.new_page() as page:
        yield from _watched(page, service)


@pytest.fixture
def keyed_console(browser, keyed_service):
    with browser.new_page() as page:
        yield from _watched(page, keyed_service)
