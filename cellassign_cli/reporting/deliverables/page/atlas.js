// The map. Bokeh draws a picture that is somewhat larger than the view. A drag or a zoom only
// slides and scales that picture, which is quick at any size; it is drawn again afterwards.

const SETTLE_MS = 120; // how long the view must rest before it is drawn again
const HIGHLIGHT_MARGIN = 18; // pixels, as are the next three
const LEAST_CLICK_REACH = 8;
const MARKED_CLICK_BONUS = 4;
const TIP_OFFSET = 14;

class Atlas {
  side = "after";
  #chosen = [];
  chosenAreas = [];
  #held = false;
  #timer;
  #drawn;
  #tileAddress = "";

  /** `onPick` hears of the cell that was clicked, or of `undefined` for empty ground. */
  constructor(plotView, element, onPick) {
    this.plot = plotView.model;
    this.view = new Viewport(element);
    this.view.fit(plan.map.extent);
    this.view.onChange = () => this.#follow();
    plotView.repainted.connect(() => {
      const { x_range: across, y_range: up } = this.plot;
      this.#drawn = {
        x: (across.start + across.end) / 2,
        y: (up.start + up.end) / 2,
        pixel: (across.end - across.start) / (this.view.width + 2 * MARGIN),
      };
      this.#slide();
    });
    new ResizeObserver(() => {
      this.view.measure();
      // In whole pixels, or Bokeh would round the size its own way and then rescale a base map.
      byId("picture").style.width = `${this.view.width + 2 * MARGIN}px`;
      byId("picture").style.height = `${this.view.height + 2 * MARGIN}px`;
      if (this.view.fitted) this.view.fit(this.view.fitted);
      this.redraw();
    }).observe(element);
    listenToGestures(element, this.view, {
      onClick: (point) => onPick(this.#cellAt(point)),
      onHover: (point) => this.#showTip(point),
      onHold: (held) => {
        this.#held = held;
        if (!held && this.#slide()) this.#follow();
      },
    });
    this.#fill("switches", switchMarks());
    this.showSide("after");
  }

  showSide(side) {
    this.side = side;
    this.#fill("areas", areaMarks(plan.map.areas[side]));
    this.#fill("changed", areaMarks(plan.map.changed[side]));
    this.redraw();
  }

  redraw() {
    const { view, side } = this;
    clearTimeout(this.#timer);
    this.marks = siteMarks(view, side);
    const { layers, inView, radius } = this.marks;
    const names = nameMarks(view, side, inView, radius, this.chosenAreas);
    for (const [layer, rows] of Object.entries({ ...layers, ...names })) this.#fill(layer, rows);
    this.highlight(this.#chosen, this.chosenAreas);
    const [left, bottom, right, top] = view.box(MARGIN);
    this.plot.x_range.setv({ start: left, end: right });
    this.plot.y_range.setv({ start: bottom, end: top });
    if (plan.map.geographic) {
      const [label, pixels] = view.scale();
      const scale = byId("scale");
      scale.hidden = false;
      scale.textContent = label;
      scale.style.width = `${pixels}px`;
      probeTiles(this.#tileAddress, view);
    }
  }

  /** Ring some cells and outline some areas. A lone cell also gets lines to its partners. */
  highlight(someCells, areas = []) {
    this.#chosen = someCells;
    this.chosenAreas = areas;
    this.#fill("chosenAreas", areaMarks(areas.flatMap((k) => areaOf(k, this.side))));
    const { radius, sliced } = this.marks;
    const size = 2 * radius + HIGHLIGHT_MARGIN;
    const lone = someCells.length === 1 ? someCells[0] : -1;
    const ringed = thinned(sitesOf(someCells), MOST_RINGS, this.view.pixel);
    this.#fill(
      "chosen",
      ringed.map(({ site }) => ({ ...at(site), size })),
    );
    this.#fill("links", linkMarks(lone));
    const site = siteOf[lone];
    const own = sliced && site >= 0 && isShared(site) ? slices(site, this.side, size / 2) : [];
    this.#fill(
      "chosenSector",
      own.filter(({ cell }) => cell === lone),
    );
  }

  /** Ask for tiles from this address; without one, ask for none. */
  showTiles(address) {
    const tiles = this.plot.document.get_model_by_name("tiles");
    tiles.tile_source.url = address.replace(/\{[xyz]\}/g, (part) => part.toUpperCase());
    tiles.visible = Boolean(address);
    this.#tileAddress = address;
    probeTiles(address, this.view);
  }

  #fill(layer, rows) {
    const source = this.plot.document.get_model_by_name(layer).data_source;
    const columns = Object.keys(source.data).map((key) => [key, rows.map((row) => row[key])]);
    source.data = Object.fromEntries(columns);
  }

  /** Put the picture where the view wants it. Returns by how many pixels it is out of place. */
  #slide() {
    if (!this.#drawn) return 0;
    const { view } = this;
    const [across, down] = view.toScreen(this.#drawn.x, this.#drawn.y);
    const shift = [across - view.width / 2, down - view.height / 2];
    const scale = this.#drawn.pixel / view.pixel;
    const away = Math.max(...shift.map(Math.abs), Math.abs(scale - 1) * view.width);
    const transform = `translate(${shift[0]}px, ${shift[1]}px) scale(${scale})`;
    byId("picture").style.transform = away < 0.5 ? "" : transform;
    return away < 0.5 ? 0 : away;
  }

  /** Draw again once the view is at rest; during a drag, only if the picture has run out. */
  #follow() {
    this.#showTip();
    clearTimeout(this.#timer);
    const away = this.#slide();
    const wait = away > 4 * this.view.width ? 0 : SETTLE_MS;
    if (away > MARGIN || !this.#held) this.#timer = setTimeout(() => this.redraw(), wait);
  }

  #cellAt([across, down]) {
    let least = Math.max(this.marks.radius + 3, LEAST_CLICK_REACH);
    let found;
    for (const site of this.marks.inView) {
      const [x, y] = this.view.toScreen(sites.x[site], sites.y[site]);
      // From afar, a marked site is drawn over its neighbours and must be as easy to hit.
      const marked = !this.marks.sliced && isMarked(site, this.side);
      const away = Math.hypot(across - x, down - y) - (marked ? MARKED_CLICK_BONUS : 0);
      if (away < least) {
        least = away;
        found = cellTowards(site, this.side, across - x, down - y);
      }
    }
    return found;
  }

  #showTip(point) {
    const tip = byId("tip");
    const cell = point && this.#cellAt(point);
    tip.hidden = cell === undefined;
    this.view.element.style.cursor = tip.hidden ? "" : "pointer";
    if (tip.hidden) return;
    tip.replaceChildren(named(cellName(cell)), " · ", ...switchChange(cell));
    const [across, down] = point;
    tip.style.left = `${Math.min(across + TIP_OFFSET, this.view.width - 200)}px`;
    tip.style.top = `${down + TIP_OFFSET}px`;
  }
}
