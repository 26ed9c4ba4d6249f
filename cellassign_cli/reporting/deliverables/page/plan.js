// The plan, and what follows from it. Cells, sites and switches are indices.

const readJson = (id) => JSON.parse(document.getElementById(id).textContent);
const plan = readJson("plan-data");
const { cells, switches, moves } = plan;
const { siteOf, sites } = plan.map;

const cellsAt = sites.x.map(() => []);
siteOf.forEach((site, cell) => cellsAt[site]?.push(cell));

const moveOf = new Map(moves.cells.map((cell, move) => [cell, move]));
const onIsland = new Set(plan.islands.flatMap((island) => island.cells));
const { strays } = plan.findings;
const strayOf = new Map(strays.flatMap((stray) => stray.cells.map((cell) => [cell, stray])));
const unmeasured = new Set(cells.unmeasured);

const colourOf = (k) => switches.colours[k] ?? switches.noColour;
const sitesOf = (someCells) => [...new Set(someCells.map((i) => siteOf[i]))].filter((s) => s >= 0);
const cellsWhere = (test) => [...siteOf.keys()].filter(test);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const cellName = (cell) => cells.name[cell] || cells.cell[cell];
const isPlaced = (cell) => plan.rehoming && cells.before[cell] < 0 && cells.after[cell] >= 0;
const placedCells = cellsWhere(isPlaced);

function switchName(k) {
  if (k < 0) return "no switch";
  return k < switches.active ? switches.ids[k] : `${switches.ids[k]} (retired)`;
}

/** The name of a site's first cell; or without names, the group that all its cells share. */
function siteName(site) {
  const [first, ...others] = cellsAt[site];
  const group = cells.site[first];
  const isOneGroup = group && others.every((cell) => cells.site[cell] === group);
  if (isOneGroup && !cells.name[first]) return group;
  return cellName(first) + (others.length ? ` +${others.length}` : "");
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
