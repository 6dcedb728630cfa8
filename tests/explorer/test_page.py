"""The page in Chromium, and its server. The tests share one server, which the last of them stops."""

import http.client
import re
import signal
from importlib import import_module
from urllib.parse import urlsplit

import psutil
import pytest

import sim
from sim.rendering import numbers

pytestmark = pytest.mark.slow
pytest.importorskip("shiny")
expect = pytest.importorskip("playwright.sync_api").expect
explorer = import_module("experiments.benchmark.explorer").explorer  # It imports Playwright too.
expect.set_options(timeout=120_000)  # The first run may have to compile.

RUNS = 4000
TITLE = "</title></textarea><img src=x onerror=alert(1)>"
TEXT = f"""\

name: "{TITLE}"
labels: {{money: "<b>"}}
parameters:
  years: 2    # <i>length</i> [1:5]
  level: 1
components:
  "<script>alert(1)</script>":
    life: {{model: weibull, scale: 3, shape: 2}}
    on_failure: {{action: minimal_repair, cost: 100}}
  seal:
    life: {{model: exponential, mean: 4}}
    on_failure: {{action: replace, cost: 10 + 400 * (level - 0.5) ** 2}}
cover: [{{name: all, time: years}}]
"""


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("explorer") / "mine.yaml"
    path.write_text(TEXT)
    return path


@pytest.fixture(scope="module")
def served(file):
    with explorer(str(file), "--port", "0") as address_and_process:
        yield address_and_process


@pytest.fixture
def visit(browser, served):
    """Opens a tab, and checks afterwards that it ran nothing foreign and fetched nothing from elsewhere."""
    context, events = browser.new_context(), []
    context.on("console", lambda message: message.type == "error" and events.append(message.text))
    context.on("weberror", lambda error: events.append(error.error))
    context.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    context.on("request", lambda request: request.url.startswith(served[0]) or events.append(request.url))

    def open_tab(query="", width=1366):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 768})
        page.goto(served[0] + query)
        if not query:
            page.get_by_label("Runs").fill(str(RUNS))
            expect(page.locator("#heading")).to_contain_text(f"{RUNS:,} runs")
        return page

    yield open_tab
    context.close()
    assert events == []


def expect_mean(page, file, seed=1, **values):
    result = sim.run(sim.load(file).with_parameters(**values), runs=RUNS, seed=seed)
    expect(page.locator("#highlights strong").first).to_have_text(numbers.amount(result.cost.mean, "<b>"))


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def test_a_slider_changes_the_mean_to_that_of_run_and_only_in_its_own_tab(visit, file):
    page, other = visit(), visit()
    page.get_by_role("slider", name="years").press("End")
    expect_mean(page, file, years=5)
    expect(page.get_by_label("Value of years")).to_have_value("5")
    expect(page.locator("#exact")).to_contain_text(numbers.number(100 * (5 / 3) ** 2 + 110 * 5 / 4, 6))
    other.get_by_label("Random seed").fill("2")
    expect_mean(other, file, seed=2)
    page.get_by_role("button", name="Reset").press("Enter")
    expect_mean(page, file)


def test_mistakes_are_shown_and_recovered_from(visit, file):
    page = visit()
    alert, editor, years = (
        page.get_by_role("alert"),
        page.locator("#editor"),
        page.get_by_label("Value of years"),
    )
    for value, message in (("-1", "line 14: cover[0].time"), ("1e9", "events")):
        years.fill(value)
        expect(alert).to_contain_text(message)
        expect_mean(page, file)
    years.fill("7")
    expect_mean(page, file, years=7)
    expect(alert).to_have_text("")
    expect(page.get_by_label("Upper end for years")).to_have_value("7")

    open_tab(page, "Scenario text")
    expect(editor).to_have_value(TEXT.replace("years: 2", "years: 7"))
    editor.fill(TEXT.replace("shape", "shap"))
    expect(alert).to_contain_text("did you mean 'shape'?")
    expect(page.locator("#line-numbers .wrong")).to_have_text("9")
    expect_mean(page, file, years=7)
    editor.fill(TEXT.replace("years: 2", "years: 3"))
    expect_mean(page, file, years=3)
    expect(alert).to_have_text("")
    expect(years).to_have_value("3")

    editor.fill(
        re.sub(r"(?s)parameters.*(?=components)", "", TEXT).replace("years", "4").replace("level", "1")
    )
    expect_mean(page, file, years=4)
    expect(page.locator("#controls")).to_contain_text("no parameters")


def test_an_edit_of_the_text_loses_neither_a_slider_s_value_nor_what_reset_restores(visit, file):
    page = visit()
    editor, moved = page.locator("#editor"), TEXT.replace("years: 2", "years: 4")
    open_tab(page, "Scenario text")
    page.get_by_label("Value of years").fill("4")
    expect(editor).to_have_value(moved)
    editor.fill(moved.replace("shape", "shap"))
    expect(page.get_by_role("alert")).to_contain_text("did you mean")
    page.get_by_label("Value of level").fill("2")
    expect_mean(page, file, years=4, level=2)
    editor.fill(moved + "# put right")
    expect(editor).to_have_value(moved.replace("level: 1", "level: 2") + "# put right")
    page.get_by_role("button", name="Reset").click()
    expect_mean(page, file)
    expect(editor).to_have_value(TEXT + "# put right")


def test_the_downloads_load_again_and_the_file_is_untouched(visit, file, tmp_path):
    page = visit()
    page.get_by_label("Value of years").fill("3.5")
    expect_mean(page, file, years=3.5)
    open_tab(page, "Save")
    expect(page.locator("#command")).to_contain_text(f"mine.yaml --set years=3.5 --runs {RUNS} --seed 1")
    for name in ("scenario", "report"):
        with page.expect_download() as download:
            page.get_by_role("link", name=f"Download the {name}").click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    expected = sim.load(file).with_parameters(years=3.5)
    assert sim.load(tmp_path / "mine-explored.yaml") == expected
    sim.report(expected, tmp_path / "expected.html", runs=RUNS, seed=1)
    assert (tmp_path / "mine-explored.html").read_bytes() == (tmp_path / "expected.html").read_bytes()
    assert file.read_text() == TEXT


def test_the_studies_on_a_phone_where_names_stay_text(visit, file):
    page = visit(width=360)
    page.get_by_role("button", name="Pin as baseline").click()
    expect(page.locator("#difference")).to_contain_text("This is the baseline")
    page.get_by_label("Value of years").fill("3")
    (change,) = sim.compare(file, cases=[{"years": 3}], runs=RUNS, seed=1).differences
    expect(page.locator("#difference")).to_contain_text(
        numbers.estimate(change.mean, change.stderr, "<b> more")
    )

    open_tab(page, "Against a parameter")
    page.locator("#along").select_option("level")
    page.get_by_label("Upper end for level").fill("1")
    page.get_by_label("Upper end for level").blur()
    expect(page.locator("#against")).to_contain_text("level=0.5 has the lowest mean cost")

    open_tab(page, "Best values")
    page.get_by_role("checkbox", name="level").check()
    page.get_by_role("button", name="Find the best values").click()
    page.get_by_role("button", name="Use these values").click()
    assert float(page.get_by_label("Value of level").input_value()) == pytest.approx(0.5, abs=1e-3)

    open_tab(page, "Timelines")
    expect(page.locator("#costliest")).to_contain_text(f"The costliest of {RUNS:,}")
    assert page.locator("h1").inner_text() == TITLE
    assert page.locator("main img, main script, .control i, #highlights b").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_gallery_opens_examples_and_no_other_file(visit, file):
    page = visit(f"?example={file.with_suffix('')}")
    assert page.get_by_role("listitem").count() == len(sim.examples()) + 1
    page.get_by_role("link", name="Pump and seal").click()
    expect(page.locator("#exact")).to_contain_text("No exact value")


@pytest.mark.parametrize("socket", [False, True], ids=["request", "websocket"])
@pytest.mark.parametrize(
    ("headers", "own"),
    [
        ({}, True),
        ({"Origin": "http://127.0.0.1:{port}"}, True),
        ({"Host": "localhost:{port}", "Origin": "http://localhost:{port}"}, True),
        ({"Host": "other.example:{port}"}, False),
        ({"Host": "other.example:{port}", "Origin": "http://other.example:{port}"}, False),
        ({"Origin": "http://other.example"}, False),
        ({"Origin": "http://127.0.0.1:1"}, False),
        ({"Origin": "null"}, False),
    ],
)
def test_only_its_own_host_and_origin_are_answered(served, headers, own, socket):
    port = urlsplit(served[0]).port
    headers = {name: value.format(port=port) for name, value in headers.items()}
    if socket:
        headers |= {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
        headers["Sec-WebSocket-Key"] = "A" * 22 + "=="
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", "/websocket/" if socket else "/", headers=headers)
    assert connection.getresponse().status == (403 if not own else 101 if socket else 200)
    connection.close()


def test_it_listens_on_loopback_and_ctrl_c_ends_it_with_its_busy_workers(visit, served):
    address, server = served
    page = visit()
    page.get_by_label("Runs").fill("1e11")
    expect(page.locator("#heading")).to_contain_text("sharpening")
    process = psutil.Process(server.pid)
    listening = [each.laddr for each in process.net_connections() if each.status == psutil.CONN_LISTEN]
    assert [f"http://{host}:{port}/" for host, port in listening] == [address]
    assert listening[0].ip == "127.0.0.1"
    workers = process.children()
    server.send_signal(signal.SIGINT)
    assert server.wait(30) == 0
    assert workers
    assert not any(worker.is_running() for worker in workers)
    expect(page.get_by_role("alert")).to_contain_text("The explorer has stopped")
