"""Debian's headless Chromium, for the player's tests. A process starts it once."""

import asyncio
import atexit
import shutil
from contextlib import contextmanager
from functools import cache

import numpy as np
import pytest
from PIL import ImageColor

import majorca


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


# Through a copy, since Chromium warns when one canvas is read twice.
_PIXELS = """canvas => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  return [...copy.getImageData(0, 0, canvas.width, canvas.height).data];
}"""


@pytest.fixture(scope="module")
def tab():
    with new_page() as page:
        page.set_default_timeout(20_000)
        yield page


@pytest.fixture
def opened(tab, tmp_path):
    """A function that opens the player of a recording."""

    def open_(recording, width=1366):
        recording.save(tmp_path / "run.html")
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto((tmp_path / "run.html").as_uri())
        tab.wait_for_selector("canvas[style], .layer")
        return tab

    return open_


def assert_shows(page, colours, indices, panel=0):
    pixels = np.reshape(page.locator("canvas").nth(panel).evaluate(_PIXELS), (-1, 4))[:, :3]
    expected = np.array([ImageColor.getrgb(colour) for colour in colours])[np.ravel(indices)]
    assert np.array_equal(pixels[: len(expected)], expected)


def downloaded(page, folder, button):
    with page.expect_download() as download:
        page.click(button)
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def saved(page, folder, each=False):
    return majorca.load(downloaded(page, folder, "#save"), each=each)


def enter(page, **values):
    for name, value in values.items():
        page.fill(f"#{name}", str(value))
        page.press(f"#{name}", "Enter")


def play_to_the_end(page, speed):
    page.select_option("#speed", label=speed)
    page.click("#play")
    page.wait_for_function(
        "() => document.getElementById('verdict').textContent != 'not yet reached'"
    )


def middle_of_cell(page, shape, row, column):
    box = page.locator("canvas").bounding_box()
    height, width = shape
    return (
        box["x"] + (column + 0.5) * box["width"] / width,
        box["y"] + (row + 0.5) * box["height"] / height,
    )


def drag(page, source, target):
    page.mouse.move(*source)
    page.mouse.down()
    page.mouse.move(*target)
    page.mouse.up()
