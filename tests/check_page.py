"""Opens a run's page and a sweep's in Chromium, with no network, and uses them as a reader would.

Usage: check_page.py RUN_FOLDER SWEEP_FOLDER
"""

import csv
import json
import re
import shutil
import sys
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, sync_playwright

PHONE = 360
faults: list[str] = []


def visit(browser: Browser, folder: Path, width: int) -> Page:
    context = browser.new_context(
        viewport={"width": width, "height": 740}, offline=True, has_touch=width == PHONE
    )
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: faults.append(message.text))
    page.on(
        "request",
        lambda request: (
            None
            if request.url.startswith("data:") or request.is_navigation_request()
            else faults.append(f"it fetched {request.url}")
        ),
    )
    page.goto((folder / "report.html").as_uri())
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    return page


def place(figure: Locator, x: float, y: float) -> tuple[float, float]:
    """The screen's pixel for a point, going by the numbers that the image's axes show."""
    figure.scroll_into_view_if_needed()
    return figure.evaluate(
        """async (figure, point) => {
            const image = figure.querySelector("img");
            const text = await (await fetch(image.currentSrc)).text();
            const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
            const box = image.getBoundingClientRect(), whole = svg.viewBox.baseVal;
            const scale = Math.min(box.width / whole.width, box.height / whole.height);
            return [["middle", "x", "width"], ["end", "y", "height"]].map(([anchor, axis, size], k) => {
                const [a, b] = [...svg.querySelectorAll(`text[text-anchor=${anchor}]`)]
                    .map(tick => [Number(tick.textContent.replace("−", "-")), Number(tick.getAttribute(axis))])
                    .filter(([value]) => !isNaN(value));
                const unit = a[1] + (point[k] - a[0]) / (b[0] - a[0]) * (b[1] - a[1]);
                return box[axis] + box[size] / 2 + scale * (unit - whole[size] / 2);
            });
        }""",
        [x, y],
    )


def reading(figure: Locator) -> tuple[str, list[float]]:
    text = figure.locator("output").inner_text().replace("−", "-")
    return text, [float(number) for number in re.findall(r"= (\S+)", text)]


def check_reading(figure: Locator, side: str, x: float, cp: float) -> None:
    text, (shown_x, shown_cp) = reading(figure)
    assert side in text and abs(shown_x - x) < 1e-4 and abs(shown_cp - cp) < 1e-4, (
        text,
        x,
        cp,
    )


def check_run(browser: Browser, folder: Path) -> None:
    summary = json.loads((folder / "summary.json").read_text())
    with (folder / "surface.csv").open() as table:
        faces = [
            [float(row[key]) for key in ("x", "y", "cp")]
            for row in csv.DictReader(table)
        ]
    (x, _, cp), (lower_x, _, lower_cp) = (
        min(
            (face for face in faces if sign * face[1] > 0),
            key=lambda face: abs(face[0] - 0.3),
        )
        for sign in (1, -1)
    )

    for width in (PHONE, 1280):
        page = visit(browser, folder, width)
        for words in (
            "Inviscid flow at Mach",
            "Converged",
            f"{summary['cl']:.4f}",
            f"{summary['cd']:.5f}",
        ):
            box = page.get_by_text(words).first.bounding_box()
            assert box and box["y"] + box["height"] < 740, (
                f"{words} is not on the first screen"
            )
        figure = page.locator("#cp")
        point = page.touchscreen.tap if width == PHONE else page.mouse.move
        point(*place(figure, lower_x, lower_cp))
        check_reading(figure, "lower side", lower_x, lower_cp)
        point(*place(figure, x, cp))
        check_reading(figure, "upper side", x, cp)

    # A box round that point puts it in the middle of the panel, between finer ticks.
    page.mouse.move(*place(figure, x - 0.1, cp - 0.1))
    page.mouse.down()
    page.mouse.move(*place(figure, x + 0.1, cp + 0.1))
    page.mouse.up()
    ticks = figure.locator(".probe text[text-anchor=middle]")
    values = [float(tick) for tick in ticks.all_text_contents()]
    assert len(values) >= 2 and all(abs(value - x) < 0.105 for value in values), values
    frame = figure.locator(".probe rect[stroke]").bounding_box()
    assert frame
    middle = frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] / 2
    page.mouse.move(*middle)
    check_reading(figure, "upper side", x, cp)
    page.mouse.dblclick(*middle)
    assert ticks.count() == 0

    picture = page.locator("#mach")
    picture.get_by_role("button", name="+").click()
    enlarged = picture.locator(".probe image").get_attribute("width")
    natural = picture.locator("img").evaluate("image => image.naturalWidth")
    assert enlarged and abs(float(enlarged) / natural - 2) < 1e-6

    page.emulate_media(media="print")
    assert not page.get_by_role("button").count() and page.pdf().startswith(b"%PDF")


def check_sweep(browser: Browser, folder: Path) -> None:
    with (folder / "sweep.csv").open() as table:
        points = list(csv.DictReader(table))
    page = visit(browser, folder, PHONE)
    assert page.locator(".gallery img").count() == len(points)
    for index, point in enumerate(points):
        page.locator(".gallery img").nth(index).click()
        page.wait_for_url((folder / point["folder"] / "report.html").as_uri())
        assert f"α {point['flow.alpha']}°" in page.title(), page.title()
        page.go_back()


def main() -> None:
    run, sweep = (Path(argument).resolve() for argument in sys.argv[1:])
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        check_run(browser, run)
        check_sweep(browser, sweep)
    assert not faults, faults


if __name__ == "__main__":
    main()
