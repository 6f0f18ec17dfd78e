import pytest
from playwright.sync_api import expect

from tests.browser import harness

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser():
    with harness.chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    page, problems = harness.guarded_page(browser)
    page.on("requestfailed", lambda request: problems.append(f"missing: {request.url}"))
    yield page
    found = list(problems)
    page.close()
    assert found == []
