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
from axe_playwright_python.sync_playwright import Axe
from PIL import Image, ImageColor
from playwright.sync_api import expect, sync_playwright

from cellassign_cli import InputError, evaluate, generate
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.reporting.deliverables import save_report
from cellassign_cli.reporting.style import PALETTE

from contest.networks import towns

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
        "Strays1 with 1 cell",
        "Split sites1 ",
        "Overloads0 ",
        "New cells1 no switch yet",
        "Rules broken1 not feasible",
    ]
    assert page.locator("#tabs button").all_text_contents() == [
        "Problems",
        "Strays",
        "Findings",
        "Loads",
        "About",
    ]
    expect(page.locator("#problems")).to_contain_text("東京-1 +1+mast is in 07 and @Süd & <b>")
    assert len(drawn(page, "strays")) == 1
    page.locator("#tabs").get_by_text("Strays").click()
    expect(page.locator("#strays tbody")).to_have_text("07$$x$$surrounded by @Süd & <b>")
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


@pytest.fixture(scope="module")
def region():
    """A network with names, zones, a stray, an overload and new cells; and a plan of 400 moves."""
    running = towns(1800, 8, 1, "today")
    today = running.current_index.copy()
    today[30:33] = (today[30] + 4) % 8
    instance = replace(
        running,
        capacity=running.capacity * np.where(np.arange(8) == 2, 0.8, 3),
        current={cell: f"s{k}" for cell, k in enumerate(today.tolist()) if cell >= 3},
        zone={cell: f"z{k}" for cell, k in enumerate(running.current_index.tolist())},
        origin={"cell_names": {f"c{cell}": f"Hill{cell}" for cell in range(1800)}},
    )
    plan = np.where(today == 7, 6, today)
    plan[np.flatnonzero(today == 0)[-(400 - (today == 7).sum()) :]] = 1
    return instance, plan


def focused(page):
    return page.evaluate("document.activeElement.textContent")


def test_the_keyboard_reaches_every_list_row_and_result_and_leaves_again(show, region):
    page = show(*region)
    page.evaluate("addEventListener('keydown', (key) => window.cancelled = key.defaultPrevented)")
    page.focus("#tabs button")
    for place, title in enumerate(page.locator("#tabs button").all_text_contents()):
        assert focused(page) == title
        page.keyboard.press("Enter")
        for _ in range(page.locator("#tabs button").count() - place + 1):
            page.keyboard.press("Tab")
        rows = page.locator(f"#{title.lower()} tr.link")
        if rows.count():
            expect(rows.first).to_be_focused()
            page.keyboard.press("Enter")
            expect(page.locator("#details")).to_be_visible()
            for shortcut in ("Control+f", "Control+p", "F7"):
                page.keyboard.press(shortcut)
                assert not page.evaluate("cancelled")
            page.keyboard.press("Tab")
            expect(rows.first).not_to_be_focused()
            rows.first.focus()
            page.keyboard.press("Escape")
            assert focused(page) == title
            page.keyboard.press("Tab")

    page.fill("#search", "Hill1")
    for _ in range(51):
        page.keyboard.press("ArrowDown")
    assert focused(page).startswith("Show more")
    page.keyboard.press("Enter")
    page.keyboard.press("ArrowDown")
    name = focused(page).partition("c")[0]
    assert name == page.locator("#matches .row bdi:first-child").nth(102).text_content()
    page.keyboard.press("Enter")
    expect(page.locator("#details")).to_contain_text(name)
    page.keyboard.press("Escape")
    expect(page.locator("#details")).to_be_hidden()
    page.keyboard.press("ArrowDown")
    expect(page.locator("#matches")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator("#matches")).to_be_hidden()
    expect(page.locator("#search")).to_be_focused()


@pytest.mark.parametrize("is_audit", [False, True])
def test_an_accessibility_check_finds_nothing_serious(show, region, is_audit):
    instance, plan = region
    page = show(instance, None if is_audit else plan)
    find(page, "Hill31")
    for tab in page.locator("#tabs button").all():
        tab.click()
        faults = Axe().run(page).response["violations"]
        assert [f["id"] for f in faults if f["impact"] in ("serious", "critical")] == []


def numbers(locator):
    return [float(text.replace(",", "")) for text in locator.all_text_contents()]


def layer(page, name, column):
    script = "([name, key]) => Bokeh.documents[0].get_model_by_name(name).data_source.data[key]"
    return page.evaluate(script, [name, column])


def test_the_borders_add_up_to_the_saving_and_a_click_marks_and_names_both_areas(show, region):
    instance, plan = region
    page = show(instance, plan)
    page.locator("#tabs").get_by_text("Borders").click()
    before, after = np.reshape(numbers(page.locator("#borders tbody .number")), (-1, 2)).T
    old_cells = np.where(instance.current_index >= 0, plan, -1)
    costs = [evaluate(instance, each).cost.total for each in (instance.current_index, old_cells)]
    assert [before.sum(), after.sum()] == numbers(page.locator("#borders tfoot .number")) == costs
    assert (after == 0).any()

    row = page.locator("#borders tr.link", has_text="s2").first
    names = row.locator("bdi").all_text_contents()
    row.click()
    drawn(page, "dots")
    assert len(layer(page, "chosenAreas", "xs")) == 2
    assert set(names) <= set(layer(page, "areaNames", "text"))


def test_a_stray_shows_each_area_that_it_could_join_and_an_overload_can_be_clicked(show, region):
    instance, _ = region
    page = show(instance, None)
    page.locator("#problems tr.link", has_text="limit").click()
    expect(page.locator("#details h2")).to_contain_text("s2")
    page.locator("#tabs").get_by_text("Strays").click()
    page.locator("#strays tr.link", has_text="Hill30").click()
    row = page.locator("#details tr.link").first
    area = instance.switch_ids.index(row.locator("bdi").first.text_content())
    in_area = instance.current_index == area
    both_ways = instance.handoffs + instance.handoffs.T
    assert numbers(row.locator(".number")) == [both_ways[30:33].toarray()[:, in_area].sum()]
    room = instance.capacity[area] - instance.volume[in_area].sum()
    expect(row).to_contain_text(f"volume {room:,.0f}, needs {instance.volume[30:33].sum():.0f}")
    page.locator("#tabs").get_by_text("Findings").click()
    expect(page.locator("#findings")).to_contain_text("Outside their zone")


def test_new_cells_are_shown_and_a_move_says_that_it_goes_with_its_site(show, region):
    instance, plan = region
    page = show(instance, np.where(instance.current_index >= 0, instance.current_index, plan))
    page.locator("#tabs").get_by_text("Moves").click()
    expect(page.locator("#moves tr.link bdi").first).to_have_text("Hill0")
    expect(page.locator("#figures")).to_contain_text("New cells placed3")
    assert len(drawn(page, "moved")) == 1
    page = show(instance, plan)
    find(page, f"c{np.flatnonzero(instance.current_index == 7)[0]}")
    expect(page.locator("#details")).to_contain_text("Goes withIts site and")


def test_a_printed_plan_has_all_its_moves_the_loads_and_labels_of_full_size(show, region):
    page = show(*region)
    page.set_viewport_size({"width": 2400, "height": 1200})
    assert page.pdf().startswith(b"%PDF")
    page.emulate_media(media="print")
    assert page.locator("#moves tr.link:not(.batch):visible").count() == 400 + 3
    assert page.locator("#loads tr.link:visible").count() == 8
    assert page.locator("#printed-map svg").bounding_box()["width"] <= 680
    assert page.locator("#printed-map .area-name").first.bounding_box()["height"] >= 12


def test_on_a_phone_a_tap_brings_the_map_and_its_card_into_sight(show, street, street_plan):
    page = show(street, street_plan.switch_index)
    page.set_viewport_size({"width": 360, "height": 640})
    page.locator("#tabs").get_by_text("Moves").click()
    page.locator("#moves tr.link").last.click()
    expect(page.locator("#map")).to_be_in_viewport(ratio=0.95)
    expect(page.locator("#details")).to_be_in_viewport(ratio=0.95)
    for name in ("#to-moves", "#base summary"):
        page.click(name, trial=True)  # which fails if something covers it
    assert page.evaluate("document.documentElement.scrollWidth") == 360
