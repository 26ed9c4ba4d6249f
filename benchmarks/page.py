"""Does the interactive page open and pan without stalling as the network grows?

    python benchmarks/page.py [--cells 5000 50000] [--browser chromium]

Headless Chromium, with no GPU and a window of 1440 × 860, opens the page of a clustered network in
which one site in 50 moves. It then drags the map at four scales and zooms between them. Every
frame is timed by the page's own clock; the longest are those in which the map is drawn again.
"""

import argparse
import math
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright
from scipy.spatial import KDTree

from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import Instance, handoff_matrix
from cellassign_cli.reporting.deliverables import save_report

CELLS_PER_SITE = 3
CELLS_PER_SWITCH = 300
SITES_PER_TOWN = 150
SITES_PER_MOVE = 50
URBAN_SHARE = 0.7
PARTNERS = 10  # of each cell, in handovers
SOUTH_WEST = np.array([20, 45])  # longitude and latitude

AT_REST = "!document.getElementById('picture').style.transform"
TIME_FRAMES = """() => {
    window.frameTimes = [];
    const tick = (now) => { frameTimes.push(now); requestAnimationFrame(tick); };
    requestAnimationFrame(tick);
}"""


def network(cells: int) -> tuple[Instance, np.ndarray]:
    """Sites in towns and country, and a plan for them."""
    rng = np.random.default_rng(0)
    sites = math.ceil(cells / CELLS_PER_SITE)
    switches = cells // CELLS_PER_SWITCH + 1
    country = rng.uniform(0, 0.025 * np.sqrt(sites), (sites, 2))
    town = rng.zipf(1.3, sites) % (sites // SITES_PER_TOWN + 1)
    in_town = country[town] + rng.normal(0, 0.03, (sites, 2))
    places = np.where(rng.random((sites, 1)) < URBAN_SHARE, in_town, country) + SOUTH_WEST
    site = np.arange(cells) // CELLS_PER_SITE

    # The first sites are the centres of the areas. Those nearest to a border move across it.
    distance, centre = KDTree(places[:switches]).query(places, [1, 2])
    today, next_nearest = centre.T
    border_rank = np.argsort(np.argsort(distance[:, 1] / (distance[:, 0] + 1e-9)))
    plan = np.where(border_rank < sites // SITES_PER_MOVE, next_nearest, today)

    _, partners = KDTree(places[site]).query(places[site], PARTNERS)
    counts = rng.lognormal(4, 1.2, partners.size).round()
    instance = Instance(
        name="benchmark",
        cell_ids=tuple(f"c{i}" for i in range(cells)),
        switch_ids=tuple(f"s{k}" for k in range(switches)),
        volume=np.ones(cells),
        capacity=np.full(switches, cells),
        handoffs=handoff_matrix(cells, np.arange(cells).repeat(PARTNERS), partners.ravel(), counts),
        positions=Positions(places[site], np.full((switches, 2), np.nan), geographic=True),
        current={i: f"s{k}" for i, k in enumerate(today[site].tolist())},
    )
    return instance, plan[site]


def drive(page: Page, path: Path) -> tuple[float, np.ndarray]:
    """The seconds until the map is drawn, and the milliseconds of each frame after that."""
    start = time.perf_counter()
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    opened = time.perf_counter() - start
    page.evaluate(TIME_FRAMES)
    for _ in range(4):
        page.mouse.move(400, 400)
        page.mouse.down()
        page.mouse.move(600, 500, steps=20)
        page.mouse.move(420, 410, steps=20)
        page.mouse.up()
        page.wait_for_function(AT_REST)
        page.click("#zoom-in")
        page.wait_for_function(AT_REST)
    return opened, np.diff(page.evaluate("frameTimes"))


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", type=int, nargs="+", default=[5_000, 50_000])
    parser.add_argument("--browser", default="chromium")
    options = parser.parse_args()
    print("| Cells | Write, s | MB | Open, s | Median frame, ms | Longest frame, ms |")
    print("|" + "--:|" * 6)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        program = shutil.which(options.browser)
        path = Path(folder, "plan.html")
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        save_report(*network(300), path)  # so that imports are not timed
        for cells in options.cells:
            instance, plan = network(cells)
            start = time.process_time()
            save_report(instance, plan, path)
            written = time.process_time() - start
            size = path.stat().st_size / 1e6
            page = browser.new_page(viewport={"width": 1440, "height": 860}, offline=True)
            opened, frames = drive(page, path)
            page.close()
            figures = f"{opened:.1f} | {np.median(frames):.0f} | {frames.max():.0f}"
            print(f"| {cells:,} | {written:.1f} | {size:.1f} | {figures} |")


if __name__ == "__main__":
    main()
