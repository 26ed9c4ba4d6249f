// The plan, and what follows from it. Cells, sites and switches are indices.

const readJson = (id) => JSON.parse(document.getElementById(id).textContent);
const plan = readJson("plan-data");
const { cells, switches, moves } = plan;
const { siteOf, sites } = plan.map;

const cellsAt = sites.x.map(() => []);
siteOf.forEach((site, cell) => cellsAt[site]?.push(cell));

const moveOf = new Map(moves.cells.map((cell, move) => [cell, move]));
const onIsland = new Set(plan.islands.flatMap((island) => island.cells));
const strayOf = new Map(plan.strays.flatMap((stray) => stray.cells.map((cell) => [cell, stray])));
const unmeasured = new Set(cells.unmeasured);

const colourOf = (k) => switches.colours[k] ?? switches.noColour;
const sitesOf = (someCells) => [...new Set(someCells.map((i) => siteOf[i]))].filter((s) => s >= 0);
const cellsWhere = (test) => [...siteOf.keys()].filter(test);
const sum = (values) => values.reduce((a, b) => a + b, 0);

function switchName(k) {
  if (k < 0) return "no switch";
  return k < switches.active ? switches.ids[k] : `${switches.ids[k]} (retired)`;
}

/** The group that all of a site's cells share, or else the first cell. */
function siteName(site) {
  const [first, ...others] = cellsAt[site];
  const group = cells.site[first];
  if (group && others.every((cell) => cells.site[cell] === group)) return group;
  return cells.cell[first] + (others.length ? ` +${others.length}` : "");
}

/** A cell's busiest partners, as [cell, handovers]. */
function neighboursOf(cell) {
  const { start, cell: partners, handovers } = plan.neighbours;
  return partners
    .slice(start[cell], start[cell + 1])
    .map((j, n) => [j, handovers[start[cell] + n]]);
}

/** The moves of each batch. */
const batches = [];
moves.batch.forEach((batch, move) => {
  batches[batch] ??= [];
  batches[batch].push(move);
});
