// The map: its layers, and what the mouse and the keys do on it.

const SETTLE_MS = 90;

class Atlas {
  side = "after";
  chosen = [];

  /** `onPick` hears of the cell that was clicked, or of `undefined` for empty ground. */
  constructor(doc, element, onPick) {
    Object.assign(this, { doc, element });
    this.view = new Viewport(doc.get_model_by_name("map"), element);
    this.view.fit(plan.map.extent);
    this.fill("switches", switchMarks());
    this.showSide("after");
    this.listen(onPick);
  }

  fill(layer, rows) {
    const source = this.doc.get_model_by_name(layer).data_source;
    const columns = Object.keys(source.data).map((key) => [key, rows.map((row) => row[key])]);
    source.data = Object.fromEntries(columns);
  }

  showSide(side) {
    this.side = side;
    this.fill("areas", areaMarks(plan.map.areas[side]));
    this.fill("changed", areaMarks(plan.map.changed[side]));
    this.redraw();
  }

  redraw() {
    const { view, side } = this;
    this.marks = siteMarks(view, side);
    const { layers, inView, radius } = this.marks;
    const names = nameMarks(view, side, inView, radius);
    for (const [layer, rows] of Object.entries({ ...layers, ...names })) this.fill(layer, rows);
    this.highlight(this.chosen);
    if (plan.map.geographic) {
      const [label, pixels] = view.scale();
      Object.assign(byId("scale"), { hidden: false, textContent: label }).style.width = `${pixels}px`;
    }
  }

  /** Ring the sites of some cells. A lone cell's slice stands out, with lines to its partners. */
  highlight(someCells) {
    this.chosen = someCells;
    const { radius, sliced } = this.marks;
    const [size, lone] = [2 * radius + 18, someCells.length === 1 ? someCells[0] : -1];
    const ringed = thinned(sitesOf(someCells), MOST_RINGS, this.view.pixel);
    this.fill("chosen", ringed.map((site) => ({ ...at(site), size })));
    this.fill("links", linkMarks(lone));
    const own = sliced && cellsAt[siteOf[lone]]?.length > 1 ? slices(siteOf[lone], this.side, size / 2) : [];
    this.fill("chosenSector", own.filter(({ cell }) => cell === lone));
  }

  /** Ask for tiles from this address; without one, ask for none. */
  showTiles(address) {
    const tiles = this.doc.get_model_by_name("tiles");
    tiles.tile_source.url = address.replace(/\{[xyz]\}/g, (part) => part.toUpperCase());
    tiles.visible = Boolean(address);
  }

  /** The cell under the pointer, if there is one. */
  cellAt(event) {
    const frame = this.element.getBoundingClientRect();
    let [least, found] = [Math.max(this.marks.radius + 3, 8)];
    for (const site of this.marks.inView) {
      const [x, y] = this.view.toScreen(sites.x[site], sites.y[site]);
      const [right, down] = [event.clientX - frame.left - x, event.clientY - frame.top - y];
      // From afar, a marked site is drawn over its neighbours and must be as easy to hit.
      const marked = !this.marks.sliced && (movedSites.has(site) || islandSites.has(site));
      const away = Math.hypot(right, down) - (marked ? 4 : 0);
      if (away < least) [least, found] = [away, cellTowards(site, this.side, right, down)];
    }
    return found;
  }

  showTip(event) {
    const [tip, cell] = [byId("tip"), event.buttons ? undefined : this.cellAt(event)];
    tip.hidden = cell === undefined;
    if (tip.hidden) return;
    tip.replaceChildren(named(cells.cell[cell]), " · ", ...switchChange(cell));
    const frame = this.element.getBoundingClientRect();
    tip.style.left = `${Math.min(event.clientX - frame.left + 14, frame.width - 200)}px`;
    tip.style.top = `${event.clientY - frame.top + 14}px`;
  }

  listen(onPick) {
    const { element, view } = this;
    let timer, pressed;
    const settle = () => {
      byId("tip").hidden = true;
      clearTimeout(timer);
      timer = setTimeout(() => this.redraw(), SETTLE_MS);
    };
    view.x.change.connect(settle);
    view.y.change.connect(settle);
    new ResizeObserver(() => view.resize()).observe(element);
    const on = (type, act) => element.addEventListener(type, act, { capture: true });
    on("pointerdown", (event) => (pressed = event));
    on("pointerup", (event) => {
      const still = pressed && Math.hypot(event.x - pressed.x, event.y - pressed.y) < 5;
      if (still && event.button === 0) onPick(this.cellAt(event));
    });
    on("pointermove", (event) => this.showTip(event));
    on("pointerleave", () => (byId("tip").hidden = true));
    const keys = {
      ArrowLeft: () => view.pan(-80, 0),
      ArrowRight: () => view.pan(80, 0),
      ArrowUp: () => view.pan(0, 80),
      ArrowDown: () => view.pan(0, -80),
      "+": () => view.zoom(2),
      "-": () => view.zoom(0.5),
    };
    on("keydown", (event) => {
      if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }
}
