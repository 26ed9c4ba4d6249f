"""The page, driven in headless Chromium. No request leaves this machine."""

import io
import shutil
import threading
from contextlib import closing
from dataclasses import replace
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect, sync_playwright

from cellassign_cli import InputError, generate
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.reporting.deliverables import save_report
from cellassign_cli.reporting.style import PALETTE

PATIENCE_MS = 120_000
WEST, EAST = (ImageColor.getrgb(colour) for colour in PALETTE[:2])

# Where on the screen a layer's marks were last drawn, once the picture is at rest.
DRAWN = """(layer) => {
    const [picture, doc] = [document.getElementById("picture"), Bokeh.documents[0]];
    const { x_range: across, y_range: up } = doc.get_model_by_name("map");
    const { x, y } = doc.get_model_by_name(layer).data_source.data;
    const box = picture.getBoundingClientRect();
    return !picture.style.transform && x.map((_, i) => [
        box.left + box.width * (x[i] - across.start) / (across.end - across.start),
        box.top + box.height * (up.end - y[i]) / (up.end - up.start),
    ]);
}"""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("the page was not tested: install chromium to drive it in a browser")
    expect.set_options(timeout=PATIENCE_MS)
    flags = [
        "--disable-gpu",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


def green_tile():
    tile = io.BytesIO()
    Image.new("RGB", (256, 256), (0, 255, 0)).save(tile, "png")
    return tile.getvalue()


class TileHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path.startswith("/refused"):
            self.send_error(HTTPStatus.FORBIDDEN)
            return
        self.send_response(HTTPStatus.OK)
        self.end_headers()
        self.wfile.write(green_tile())

    def log_message(self, *_):
        pass


@pytest.fixture
def tile_server():
    """The address of a server on loopback, which refuses the paths under /refused."""
    with ThreadingHTTPServer(("127.0.0.1", 0), TileHandler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def requests():
    return []


@pytest.fixture
def show(browser, tmp_path, requests):
    """Open the page of a plan. A request gets a green tile; a fault in the page fails the test."""
    page = browser.new_page(viewport={"width": 1000, "height": 640})
    faults = []

    def answer(route):
        requests.append(route.request.url)
        route.fulfill(body=green_tile(), headers={"Access-Control-Allow-Origin": "*"})

    def open_page(instance, switches, **options):
        save_report(instance, switches, tmp_path / "plan.html", **options)
        page.goto((tmp_path / "plan.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    page.set_default_timeout(PATIENCE_MS)
    page.route(lambda url: not url.startswith("file:"), answer)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    yield open_page
    page.unroute_all(behavior="ignoreErrors")
    page.close()
    assert not faults


def drawn(page, layer):
    return np.array(page.wait_for_function(DRAWN, arg=layer).json_value())


def expect_colour(page, point, colour):
    clip = {"x": round(point[0]), "y": round(point[1]), "width": 1, "height": 1}
    for _ in range(100):
        seen = Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB").getpixel((0, 0))
        if seen == colour:
            return
        page.wait_for_timeout(100)
    pytest.fail(f"{point} is {seen}, not {colour}")


def find(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


def test_a_reader_compares_pans_zooms_and_clicks(show, street, street_plan, requests):
    page = show(street, street_plan.switch_index, plan=street_plan)
    expect(page.locator("#figures")).to_contain_text("92.5%")
    mast, island = drawn(page, "moved")
    assert drawn(page, "islands").tolist() == [island.tolist()]
    for side, colours in (("Before", (WEST, EAST)), ("After", (EAST, WEST))):
        page.get_by_role("button", name=side).click()
        expect_colour(page, mast + np.array([5, 0]), colours[0])
        expect_colour(page, island, colours[1])

    page.mouse.move(*mast)
    page.mouse.down()
    page.mouse.move(*mast + np.array([-60, 40]), steps=3)
    page.mouse.up()
    assert drawn(page, "moved")[0] == pytest.approx(mast + np.array([-60, 40]), abs=1)
    expect(page.locator("#details")).to_be_hidden()
    mast, span = drawn(page, "moved")[0], np.ptp(drawn(page, "dots")[:2, 0])
    page.mouse.wheel(0, -120)
    page.wait_for_function(f"({DRAWN})('dots')?.[1]?.[0] < {mast[0] - 1.2 * span}")
    assert np.ptp(drawn(page, "dots")[:2, 0]) == pytest.approx(span * 2**0.5, abs=1)
    page.set_viewport_size({"width": 1100, "height": 640})
    page.wait_for_function(f"({DRAWN})('moved')?.[0]?.[0] > {mast[0] + 40}")
    mast = drawn(page, "moved")[0]
    expect_colour(page, mast + np.array([5, 0]), EAST)

    for right, cell, saved in ((-5, "東京-1", 26), (5, "שלום", 50)):
        page.mouse.click(mast[0] + right, mast[1])
        expect(page.locator("#details h2 bdi")).to_have_text(cell)
        expect(page.locator("#details")).to_contain_text("07 → @Süd & <b>")
        expect(page.locator("#details")).to_contain_text(f"{saved} handovers, in batch 1")
    for tab, text in (("Moves", "Batch 1 · 2 cells76"), ("Loads", "10 → 12.5 of 25")):
        page.locator("#tabs").get_by_text(tab).click()
        expect(page.locator(f"#{tab.lower()}")).to_contain_text(text)
    assert not requests


def test_every_name_is_found_and_stays_text(show, street, street_plan, requests):
    page = show(replace(street, measured=np.arange(8) != 6), street_plan.switch_index)
    expect(page.locator("#figures")).to_contain_text("Saving covers88% of cells")
    page.locator("#tabs").get_by_text("Moves").click()
    expect(page.locator("#moves tr", has_text="$$x$$")).to_contain_text("saving unknown")
    expect(page.locator("h1")).to_have_text("<i>Straße</i>")
    for query, title in (
        *((name, name) for name in (*street.cell_ids, *street.switch_ids, "+mast")),
        ("NORD", "0042"),
        ("LOS", "lost"),
    ):
        find(page, query)
        assert page.locator("#details h2 bdi").text_content() == title
    expect(page.locator("#details")).to_contain_text("Unknown, so not on the map")
    page.fill("#search", "nowhere")
    expect(page.locator("#matches")).to_have_text("Nothing has this id or name.")
    assert page.locator("img, h1 i").count() == 0
    assert not requests


def test_tiles_are_asked_for_only_while_the_base_map_is_on(show, street, requests):
    page, corner = show(street, street.current_index), (20, 200)
    page.get_by_text("Base map", exact=True).click()
    page.fill("#tile-address", "https://tiles.invalid/{z}/{x}/{y}.png")
    page.press("#tile-address", "Tab")
    before = drawn(page, "dots")
    assert not requests
    page.check("#tiles-on")
    expect_colour(page, corner, (0, 255, 0))
    assert drawn(page, "dots") == pytest.approx(before, abs=1)
    expect(page.locator("#tile-fault")).to_be_hidden()
    # The tile of 8.025° E, 47° N by the slippy map's formula.
    zoom = max(int(url.split("/")[3]) for url in requests)
    across, down = 188.025 / 360, (1 - np.arcsinh(np.tan(np.radians(47))) / np.pi) / 2
    assert (
        f"https://tiles.invalid/{zoom}/{int(across * 2**zoom)}/{int(down * 2**zoom)}.png"
        in requests
    )
    page.uncheck("#tiles-on")
    expect_colour(page, corner, (244, 246, 248))
    page.wait_for_timeout(500)
    requests.clear()
    page.click("#zoom-out")
    page.wait_for_function(f"({DRAWN})('dots')?.[0]?.[0] > {before[0, 0] + 20}")
    assert not requests


def test_the_page_says_when_the_tile_server_refuses(browser, tmp_path, street, tile_server):
    save_report(street, None, tmp_path / "plan.html")
    with closing(browser.new_page()) as page:
        page.goto((tmp_path / "plan.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        page.get_by_text("Base map", exact=True).click()
        page.fill("#tile-address", tile_server + "/refused/{z}/{x}/{y}.png")
        page.check("#tiles-on")
        expect(page.locator("#tile-fault")).to_be_visible()
        page.fill("#tile-address", tile_server + "/openstreetmap/{z}/{x}/{y}.png")
        page.press("#tile-address", "Tab")
        expect(page.locator("#tile-fault")).to_be_hidden()
        licence = page.get_by_role("link", name="OpenStreetMap")
        expect(licence).to_have_attribute("href", "https://www.openstreetmap.org/copyright")


def test_the_audit_of_a_bare_cell_list_shows_its_strays(show, street):
    west, east = street.switch_ids
    today = dict(enumerate([west, west, west, east, east, east, west]))
    page = show(replace(street, handoffs=np.zeros((8, 8)), current=today), None)
    figures = page.locator("#figures div").all_text_contents()
    assert figures == [
        "Handover datanone ",
        "Strays1 1 cell",
        "Split sites1 ",
        "Overloads0 ",
        "New cells1 no switch yet",
        "Rules broken1 not feasible",
    ]
    assert page.locator("#tabs button").all_text_contents() == [
        "Problems",
        "Strays",
        "Loads",
        "About",
    ]
    expect(page.locator("#problems")).to_contain_text("+mast07 @Süd & <b> 2")
    assert len(drawn(page, "strays")) == 1
    page.locator("#tabs").get_by_text("Strays").click()
    expect(page.locator("#strays tbody")).to_have_text("07@Süd & <b>$$x$$1")
    find(page, "$$x$$")
    expect(page.locator("#details")).to_contain_text("A piece of 1 cell, surrounded by @Süd")


def test_a_broken_plan_with_no_positions_shows_its_faults(show, street):
    instance = replace(street, positions=None, current={0: "gone", 1: "07"})
    page = show(instance, [0, -1, 0, 1, 0, 0, 0, 0])
    for text in ("'=1+1' has no switch", "'07' is overloaded by 10", "'+mast'"):
        expect(page.locator("#problems")).to_contain_text(text)
    expect(page.locator("#note")).to_contain_text("Laid out from the handoffs")
    expect(page.locator("#base")).to_have_count(0)
    assert len(drawn(page, "dots")) == 8
    find(page, "0042")
    expect(page.locator("#details")).to_contain_text("gone (retired) → 07")


def test_a_large_network_is_thinned_from_afar_and_whole_from_near(show):
    instance = generate(12_000, 4)
    crowded = instance.positions.cells.copy()
    crowded[:1000] = crowded[0]
    instance = replace(instance, positions=Positions(crowded, instance.positions.switches))
    page = show(instance, np.arange(instance.n) // 3000)
    assert 2000 < len(drawn(page, "dots")) <= 8000
    find(page, instance.cell_ids[0])
    expect(page.locator("#details")).to_contain_text("and 969 more")
    assert len(drawn(page, "sectors")) == 1


def test_a_report_is_named_as_a_page(tmp_path, street):
    with pytest.raises(InputError, match=r"must end in \.html"):
        save_report(street, street.current_index, tmp_path / "plan.pdf")
