// The page on paper: every list in full, and a map that is drawn anew at the paper's size.
//
// A browser prints at once, and Bokeh draws only later. So this map is SVG, of the same marks.

const PAPER = { clientWidth: 680, clientHeight: 520 }; // pixels, of which there are 96 to the inch

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) element.append(child);
  return element;
}

/** What the screen's map shows, without a base map. */
function printedMap({ view: screen, side, chosenAreas }) {
  const view = new Viewport(PAPER);
  const pixel = Math.max(screen.width / view.width, screen.height / view.height) * screen.pixel;
  if (screen.fitted) view.fit(screen.fitted);
  else view.show(screen.x, screen.y, pixel);
  const { layers, inView, radius } = siteMarks(view, side);
  const { areaNames, siteNames } = nameMarks(view, side, inView, radius, chosenAreas);

  function area({ owner, polygons }, style) {
    const ring = ({ x, y }) => `M${x.map((_, i) => view.toScreen(x[i], y[i])).join("L")}Z`;
    return svg("path", { class: style, d: polygons.flat().map(ring).join(""), fill: colourOf(owner) });
  }
  function disc({ x, y, size, colour }, style) {
    const [cx, cy] = view.toScreen(x, y);
    return svg("circle", { class: style, cx, cy, r: size / 2, fill: colour ?? "none" });
  }
  function square({ x, y, size }, style, turn) {
    const transform = `translate(${view.toScreen(x, y)}) rotate(${turn})`;
    const corner = -size / 2;
    return svg("rect", { class: style, x: corner, y: corner, width: size, height: size, transform });
  }
  function label({ x, y, text, offset }, style) {
    const [across, down] = view.toScreen(x, y);
    return svg("text", { class: style, x: across, y: down + offset }, text);
  }
  return svg(
    "svg",
    { viewBox: `0 0 ${view.width} ${view.height}`, width: view.width, height: view.height },
    plan.map.changed[side].map((each) => area(each, "changed")),
    plan.map.areas[side].map((each) => area(each, "area")),
    layers.dots.map((dot) => disc(dot, "")),
    layers.sectors.map((sector) => disc({ ...sector, size: 2 * sector.size }, "")),
    layers.moved.map((dot) => disc(dot, "moved")),
    layers.islands.map((mark) => square(mark, "island", 0)),
    layers.strays.map((mark) => square({ ...mark, size: mark.size / Math.SQRT2 }, "stray", 45)),
    siteNames.map((name) => label(name, "")),
    areaNames.map((name) => label(name, "area-name")),
  );
}

function prepareToPrint() {
  byId("printed-map").replaceChildren(printedMap(atlas));
  for (const title of Object.keys(listsOfPlan())) byId("panels").append(panelOf(title));
  for (const more of byId("panels").querySelectorAll(".more")) more.showAll();
}
