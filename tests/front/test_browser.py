"""Reports in headless Chromium."""

import pytest

import sim

PHONE, DESKTOP = 360, 1280
SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll('p, td, th, dd, small, pre, text')]
    .filter(element => element.getBoundingClientRect().width > 0)
    .map(element => {
        const scale = element.ownerSVGElement ? element.ownerSVGElement.getScreenCTM().a : 1;
        return parseFloat(getComputedStyle(element).fontSize) * scale;
    }))"""
OVERFLOWING = """selector => [...document.querySelectorAll(selector)]
    .filter(element => element.scrollWidth > element.clientWidth + 1).length"""


@pytest.fixture(scope="module")
def reports(browser, tmp_path_factory, awkward):
    folder = tmp_path_factory.mktemp("reports")
    scenario = sim.Scenario.from_dict(awkward)
    sim.report("used-machine", folder / "run.html", runs=20_000, seed=1)
    sim.report(sim.exact(scenario), folder / "awkward-exact.html")
    sim.report(sim.trace(scenario, seed=1), folder / "awkward-trace.html")
    return folder


@pytest.fixture
def visit(browser, reports):
    """Opens a report, and checks afterwards that it logged, ran and fetched nothing."""
    page, events, opened = browser.new_page(), [], []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(error))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url in opened or events.append(request.url))

    def open_at(name, width):
        opened.append((reports / f"{name}.html").as_uri())
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(opened[-1])
        return page

    yield open_at
    page.close()
    assert events == []


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_the_report_is_readable(visit, width):
    page = visit("run", width)
    answer = page.locator(".answer")
    assert answer.inner_text().startswith("The warranty costs")
    assert answer.bounding_box()["y"] < 300
    assert page.evaluate(OVERFLOWING, "html, .table") == 0
    assert page.evaluate(SMALLEST_TEXT) >= 10.5
    assert page.locator("svg:visible").count() == page.locator("figure").count() == 3
    assert page.locator("h2").all_inner_texts() == [
        "Cost per unit (USD)",
        "Claims",
        "Where the money goes, per unit",
        "What makes the cost vary",
        "Cost over time",
        "Exact against simulated",
        "Inputs",
    ]


def test_the_report_fits_a_printed_page(visit):
    page = visit("run", 672)  # A4 within its margins
    page.emulate_media(media="print")
    assert page.evaluate(OVERFLOWING, "html, .table, pre") == 0
    assert page.locator("svg:visible").count() == 3


@pytest.mark.parametrize("name", ["awkward-exact", "awkward-trace"])
def test_names_stay_text(visit, awkward, name):
    page = visit(name, PHONE)
    assert page.title() == page.locator("h1").inner_text() == awkward["name"]
    assert page.locator("script, img, b").count() == 0
    assert all(component in page.locator("main").inner_text() for component in awkward["components"])
    assert page.evaluate(OVERFLOWING, "html") == 0
