"""Debian's headless Chromium, for the player's tests. A process starts it once."""

import asyncio
import atexit
import shutil
from contextlib import contextmanager
from functools import cache

import pytest


@cache
def _browser_and_loop():
    chromium = shutil.which("chromium")
    if not chromium:
        pytest.skip("needs chromium")
    driver = pytest.importorskip("playwright.sync_api").sync_playwright().start()
    loop = asyncio.get_running_loop()
    atexit.register(driver.stop)
    atexit.register(asyncio._set_running_loop, loop)
    return driver.chromium.launch(executable_path=chromium), loop


@contextmanager
def _browser():
    """Playwright leaves its event loop marked as running, which would mislead Dask in later tests."""
    browser, loop = _browser_and_loop()
    asyncio._set_running_loop(loop)
    try:
        yield browser
    finally:
        asyncio._set_running_loop(None)


@contextmanager
def new_page():
    """Fails if the page logs anything, throws, or asks for anything but a local file."""
    faults = []
    with _browser() as browser, browser.new_page() as page:
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda asked: asked.url.startswith("file:") or faults.append(asked.url))
        yield page
    assert not faults, faults
