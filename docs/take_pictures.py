"""Walks through the tutorial in Chromium and saves its pictures: `python -m docs.take_pictures`."""

import shutil
from pathlib import Path

from playwright.sync_api import FloatRect, Page, sync_playwright

from benchmarks.harness import ROOT, serving

IMAGES = Path(__file__).with_name("images")


def walk(page: Page, address: str) -> None:
    def press(name: str) -> None:
        page.get_by_role("button", name=name, exact=True).click()

    def save(name: str, height: int) -> None:
        page.mouse.move(0, 0)
        page.wait_for_timeout(800)
        page.screenshot(path=IMAGES / f"{name}.png", full_page=True, clip=_top(height))

    page.goto(address)
    page.get_by_label("Upload a model").set_input_files(ROOT / "examples/production.xlsx")
    press("Demand")
    page.get_by_label("Spread of Cells").fill("15")
    page.get_by_text("may be up to 15%").wait_for()
    save("mark", 1420)
    press("Find the plan")
    page.locator(".trace").first.wait_for(state="attached")
    save("choose", 1500)
    press("Accept this plan")
    page.get_by_label("Reason").fill("A shortage in spring costs more than this.")
    press("Accept")
    with page.expect_download() as started:
        press("Download as Report")
    page.set_content(started.value.path().read_text(encoding="utf-8"))
    save("report", 1100)


def _top(height: int) -> FloatRect:
    return {"x": 0, "y": 0, "width": 1200, "height": height}


if __name__ == "__main__":
    with serving() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        walk(browser.new_page(viewport={"width": 1200, "height": 1500}), server.address)
