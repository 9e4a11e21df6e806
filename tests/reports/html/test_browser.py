"""The report as a reader uses it, in headless Chromium."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.reports.pages import AWKWARD_NAMES

QUIET = [
    "--disable-background-networking", "--disable-component-update", "--disable-sync",
    "--disable-quic",
]  # fmt: skip
CUT_OFF = """() => [...document.querySelectorAll("svg text, td, th, select, canvas")]
    .filter((part) => part.checkVisibility())
    .filter((part) => {
        const frame = (part.closest("svg") ?? document.body).getBoundingClientRect();
        const box = part.getBoundingClientRect();
        const across = box.left < frame.left - 1 || box.right > frame.right + 1;
        const down = box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
        return across || (down && part.matches("text"));
    })
    .map((part) => part.textContent)"""


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if (path := next(found, None)) is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser, whole):
    """Fails a test that raises an error or a dialog in the page, or asks for another file."""
    page, address, trouble = browser.new_page(), (whole.folder / "report.html").as_uri(), []
    for event in ("console", "pageerror"):
        page.on(event, trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda x: x.url.startswith((address, "data:")) or trouble.append(x.url))
    page.goto(address)
    yield page
    page.close()
    assert trouble == []


def column(page, index):
    return page.locator(f"#station-table tbody tr:visible td:nth-child({index})").all_inner_texts()


def test_stations_come_worst_first_and_can_be_sorted(page, whole):
    assert column(page, 1)[0] == "$x$"
    assert set(AWKWARD_NAMES) <= set(column(page, 1))
    heights_m = sorted(whole.network.stations["elevation_m"])
    for expected in (heights_m[::-1], heights_m):
        page.get_by_role("button", name="Elevation").click()
        assert list(map(float, column(page, 2))) == expected
    page.get_by_role("button", name="Bias").click()
    biases = [float(text.replace("−", "-")) for text in column(page, 4)]
    assert biases == sorted(biases, reverse=True)


def test_any_station_can_be_found_and_drawn(page):
    title, drawing = page.locator("#station-table h4"), page.locator("#station-table svg")
    before = drawing.inner_html()
    page.locator("#station-table td", has_text=AWKWARD_NAMES[0]).click()
    expect(title).to_have_text(AWKWARD_NAMES[0])
    expect(drawing.locator("circle.global")).to_have_count(12)
    assert drawing.inner_html() != before
    page.get_by_role("searchbox").fill("峨眉")
    assert column(page, 1) == ["峨眉山"]
    expect(title).to_have_text("峨眉山")


def test_pointing_at_the_map_reads_the_value_in_the_file(page, whole):
    canvas, readout = page.locator("#explorer canvas"), page.locator("#explorer output")
    expect(readout).to_contain_text("MJ/m²")
    size, row, across = canvas.bounding_box(), 7, 29
    canvas.hover(
        position={"x": (across + 0.5) / 40 * size["width"], "y": (row + 0.5) / 40 * size["height"]}
    )
    for name, label in ("global", "Global radiation on the terrain"), ("b", "Ångström b"):
        earlier = readout.inner_text()
        page.select_option("[name=band]", "July")
        page.select_option("[name=layer]", label)
        expect(readout).not_to_have_text(earlier, use_inner_text=True)
        july = whole.maps[name].to_numpy()[6].astype(float)
        value = readout.inner_text().split()[0]
        rounding = 0.51 * 10 ** -len(value.partition(".")[2])
        assert float(value) == pytest.approx(july[row, across], abs=np.ptp(july) / 500 + rounding)
    north, east, *_, height_m, _ = readout.locator("small").inner_text().split()[:6]
    assert float(height_m) == pytest.approx(float(whole.maps["elevation"][row, across]), abs=10)
    assert float(north.removesuffix("°N")) == pytest.approx(47 - 0.05 * (row + 0.5), abs=0.01)
    assert float(east.removesuffix("°E")) == pytest.approx(5 + 0.05 * (across + 0.5), abs=0.01)


@pytest.mark.parametrize("width", [360, 1280])
def test_nothing_is_cut_off(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate(CUT_OFF) == []


def test_apostrophes_are_not_as_wide_as_chinese_characters(page):
    widths = page.evaluate(
        """() => ["p", "svg text"].map((part) => {
            const pen = document.createElement("canvas").getContext("2d");
            pen.font = "100px " + getComputedStyle(document.querySelector(part)).fontFamily;
            return pen.measureText("’").width;
        })"""
    )
    assert max(widths) < 50
