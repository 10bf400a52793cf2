import pytest

from dtm_gui.pages.base import Page


@pytest.fixture(autouse=True)
def _blank_pages(request, monkeypatch):
    """Drawing the plots would take most of the time of tests that are about the frame."""
    if "real_pages" not in request.fixturenames:
        monkeypatch.setattr("dtm_gui.window.page_tabs._page_class", lambda entry: Page)


@pytest.fixture
def real_pages():
    """Ask for it to get the product's own pages."""
