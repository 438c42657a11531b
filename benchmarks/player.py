"""The player, in Debian's headless Chromium."""

import shutil
from pathlib import Path

from harness import SCRATCH, Unavailable, majorca, summary

# Plays for three seconds. The longest gap between repaints is the longest that a control waits.
_PLAY = """async () => {
  const press = (id) => document.getElementById(id).click();
  press("restart");
  const began = performance.now();
  press("play");
  let last = began;
  let longest = 0;
  while (last < began + 3000) {
    await new Promise(requestAnimationFrame);
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  }
  press("play");
  const steps = parseInt(document.getElementById("step").textContent.replaceAll(",", ""));
  return [(1000 * steps) / (last - began), longest];
}"""


def _page(size: int, steps: int) -> Path:
    path = Path(SCRATCH.name, "run.html")
    majorca("watch", "--size", size, "--steps", steps, "--seed", 1, "--out", path)
    return path


def live(repeats: int) -> str:
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium")
    if not chromium:
        raise Unavailable("needs chromium")
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page()
        page.goto(_page(200, 100_000).as_uri())
        page.wait_for_selector("canvas")
        page.click("#live")
        page.select_option("#speed", label="most")
        rates, waits = zip(*(page.evaluate(_PLAY) for _ in range(repeats)))
    thousands = summary([rate / 1000 for rate in rates])
    return f"{thousands} thousand steps/s; controls wait at most {max(waits):.0f} ms"


def page_size(repeats: int) -> str:
    sizes = {steps: _page(100, steps).stat().st_size for steps in (1000, 16_000, 1_000_000)}
    return "100x100: " + "; ".join(
        f"{size / 1000:.0f} kB at T = {T:,}" for T, size in sizes.items()
    )
