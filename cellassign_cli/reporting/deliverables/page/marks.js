// The rows of the map's layers. Their number depends on the screen and not on the network,
// which is what keeps a large network quick to draw.

const MARGIN = 200; // pixels drawn beyond the view, for a drag to uncover
const MOST_DOTS = 8000;
const MOST_RINGS = 800;
const MOST_LARGE_RINGS = 200;
const MOST_SLICED_SITES = 350;
const MOST_NAMED_SITES = 90;
const MOST_SLICES = 12;
const SMALLEST_RADIUS = 1.3; // pixels, as are the next five
const SMALLEST_SLICED_RADIUS = 5;
const LARGEST_RADIUS = 11;
const CHARACTER_WIDTH = 7.2;
const LABEL_HEIGHT = 20;
const LABEL_INSET = 24; // from the edge of the view

const at = (site) => ({ x: sites.x[site], y: sites.y[site] });
const isShared = (site) => cellsAt[site].length > 1;
const movedSites = new Set(sitesOf([...moves.cells, ...placedCells]));
const islandSites = new Set(sitesOf([...onIsland]));
const straySites = {
  before: new Set(sitesOf(plan.straysToday)),
  after: new Set(sitesOf([...strayOf.keys()])),
};
const isMarked = (site, side) =>
  movedSites.has(site) || islandSites.has(site) || straySites[side].has(site);

/** At most `most` sites, as {site, count, room}: one for the `count` in each square of a grid. */
function thinned(some, most, pixel) {
  let kept = some.map((site) => ({ site, count: 1, room: Infinity }));
  for (let step = 2 ** Math.ceil(Math.log2(2 * pixel)); kept.length > most; step *= Math.SQRT2) {
    const squares = new Map();
    for (const { site, count } of kept) {
      const square = Math.floor(sites.x[site] / step) * 1e7 + Math.floor(sites.y[site] / step);
      squares.set(square, {
        site,
        count: count + (squares.get(square)?.count ?? 0),
        room: step / pixel,
      });
    }
    kept = [...squares.values()];
  }
  return kept;
}

/** The cells that get a slice of a site: all, or in a crowd one for each switch. */
function slicedCells(site, side) {
  const all = cellsAt[site];
  if (all.length <= MOST_SLICES) return all;
  return [...new Map(all.map((cell) => [cells[side][cell], cell])).values()].slice(0, MOST_SLICES);
}

function slices(site, side, size) {
  return slicedCells(site, side).map((cell, n, { length }) => ({
    ...at(site),
    cell,
    size,
    start: Math.PI / 2 + (2 * Math.PI * n) / length,
    end: Math.PI / 2 + (2 * Math.PI * (n + 1)) / length - 1e-6,
    colour: colourOf(cells[side][cell]),
  }));
}

/** The cell whose slice lies in this direction from its site; `down` is as on the screen. */
function cellTowards(site, side, right, down) {
  const sliced = slicedCells(site, side);
  const turn = (Math.atan2(-down, right) / (2 * Math.PI) + 0.75) % 1;
  return sliced[Math.floor(turn * sliced.length)];
}

/** A site is a dot from afar, and from near a disc with a slice for each cell. */
function siteMarks(view, side) {
  const inView = view.sitesWithin(0);
  const near = view.sitesWithin(MARGIN);
  const spacing = Math.sqrt((view.width * view.height) / (inView.length + 1));
  const radius = Math.min(Math.max(spacing / 8, SMALLEST_RADIUS), LARGEST_RADIUS);
  const sliced = inView.length <= MOST_SLICED_SITES && radius > SMALLEST_SLICED_RADIUS;
  const split = new Set(
    sliced ? (near.length > 3 * MOST_SLICED_SITES ? inView : near).filter(isShared) : [],
  );
  const dot = (site, size) => {
    const cell = cellsAt[site].find((i) => moveOf.has(i)) ?? cellsAt[site][0];
    return { ...at(site), size, colour: colourOf(cells[side][cell]) };
  };
  const among = (test, most) => thinned(near.filter(test), most, view.pixel);
  const moved = among((site) => movedSites.has(site), MOST_RINGS);
  const isIsland = (site) => side === "after" && islandSites.has(site);
  const stranded = among(isIsland, MOST_RINGS);
  const strays = among((site) => straySites[side].has(site) && !isIsland(site), MOST_RINGS);
  const crowded = moved.length + stranded.length + strays.length > MOST_LARGE_RINGS;
  const ring = Math.max(2 * radius + 2, crowded ? 6 : 10);
  const layers = {
    dots: among((site) => !split.has(site), MOST_DOTS).map(({ site, count, room }) =>
      dot(site, Math.max(2 * radius, Math.min(2 * radius * Math.sqrt(count), room))),
    ),
    sectors: [...split].flatMap((site) => slices(site, side, radius)),
    moved: moved.map(({ site }) => ({
      ...dot(site, ring),
      ...(sliced && { colour: "transparent" }),
    })),
    islands: stranded.map(({ site }) => ({ ...at(site), size: ring + 6 })),
    strays: strays.map(({ site }) => ({ ...at(site), size: 1.8 * ring })),
  };
  return { radius, sliced, inView, layers };
}

/** The names of areas, then of sites if they are few, leaving out any that would overlap. */
function nameMarks(view, side, inView, radius, chosenAreas) {
  const boxes = [];
  function fits({ x, y, text, offset }) {
    const [across, down] = view.toScreen(x, y);
    const box = { across, down: down + offset, halfWidth: (CHARACTER_WIDTH * text.length) / 2 + 8 };
    const overlaps = (other) =>
      Math.abs(other.across - box.across) < other.halfWidth + box.halfWidth &&
      Math.abs(other.down - box.down) < LABEL_HEIGHT;
    if (boxes.some(overlaps)) return false;
    boxes.push(box);
    return true;
  }
  const short = (text) => (text.length > 24 ? `${[...text].slice(0, 22).join("")}…` : text);
  const areas = plan.map.areas[side];
  const isChosen = ({ owner }) => chosenAreas.includes(owner);
  const places = labelPlaces(view, side, inView);
  const areaNames = areas
    .filter((area) => areas.length <= 12 || area.depth > 13 * view.pixel || isChosen(area))
    .filter(({ owner }) => places.has(owner))
    .sort((a, b) => isChosen(b) - isChosen(a) || b.depth - a.depth)
    .map(({ owner }) => ({
      ...places.get(owner),
      text: short(switchName(owner)),
      offset: -radius - 11,
    }))
    .filter(fits);
  const siteNames = (inView.length <= MOST_NAMED_SITES ? inView : [])
    .map((site) => ({ ...at(site), text: short(siteName(site)), offset: radius + 12 }))
    .filter(fits);
  return { areaNames, siteNames };
}

/** Where each area in view gets its name: its middle, or else amid those of its sites in view. */
function labelPlaces(view, side, inView) {
  const [left, bottom, right, top] = view.box(-LABEL_INSET);
  const isInside = ({ x, y }) => x > left && x < right && y > bottom && y < top;
  const places = new Map();
  for (const { owner, middle } of plan.map.areas[side]) {
    const place = { x: middle[0], y: middle[1] };
    if (isInside(place)) places.set(owner, place);
  }
  const visible = new Map();
  for (const site of inView) {
    const owner = cells[side][cellsAt[site][0]];
    if (places.has(owner) || !isInside(at(site))) continue;
    if (!visible.has(owner)) visible.set(owner, []);
    visible.get(owner).push(at(site));
  }
  for (const [owner, points] of visible) {
    const mean = (axis) => sum(points.map((point) => point[axis])) / points.length;
    const [x, y] = [mean("x"), mean("y")];
    const away = (point) => Math.hypot(point.x - x, point.y - y);
    places.set(
      owner,
      points.reduce((nearest, point) => (away(point) < away(nearest) ? point : nearest)),
    );
  }
  return places;
}

/** The area of a switch on one side, as a list of one; or on the other side, if it has none there. */
function areaOf(k, side) {
  const on = (areas) => areas.filter(({ owner }) => owner === k);
  const own = on(plan.map.areas[side]);
  return own.length ? own : on(plan.map.areas[side === "after" ? "before" : "after"]);
}

function areaMarks(areas) {
  return areas.map(({ owner, polygons }) => ({
    xs: polygons.map((rings) => rings.map((ring) => ring.x)),
    ys: polygons.map((rings) => rings.map((ring) => ring.y)),
    colour: colourOf(owner),
  }));
}

function switchMarks() {
  const size = switches.active > 100 ? 9 : 26;
  return plan.map.switches.flatMap((p, k) =>
    p ? { x: p[0], y: p[1], size, colour: colourOf(k) } : [],
  );
}

/** Lines from a cell to its busiest partners, the thicker the busier. */
function linkMarks(cell) {
  const partners = siteOf[cell] >= 0 ? neighboursOf(cell) : [];
  return partners
    .filter(([other]) => siteOf[other] >= 0)
    .map(([other, handovers]) => {
      const { x, y } = at(siteOf[other]);
      return { ...at(siteOf[cell]), x1: x, y1: y, size: 1 + (4 * handovers) / partners[0][1] };
    });
}
