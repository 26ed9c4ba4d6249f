// The lists of what is wrong with a plan: broken rules, islands, split sites and strays.

/** A row that shows some cells on the map, and ends with their number. */
function cellsRow(someCells, ...fields) {
  return linkedRow(
    "tr",
    () => chooseCells(someCells),
    ...fields.map((field) => make("td", {}, field)),
    make("td.number", {}, amount(someCells.length)),
  );
}

const firstCellName = (piece) => named(cells.cell[piece.cells[0]]);

function islandList() {
  if (!plan.islands.length) return [];
  const row = (island) => cellsRow(island.cells, switchTag(island.switch), firstCellName(island));
  return [
    hint("An island is cut off from the rest of its area. solve --contiguous prevents them."),
    ...table(["Island of", "At", "#Cells"], plan.islands, row),
  ];
}

function splitSiteList() {
  if (!plan.splitSites.length) return [];
  function row(site) {
    const used = new Set(site.cells.map((cell) => cells.after[cell]).filter((k) => k >= 0));
    const tags = [...used].flatMap((k) => [switchTag(k), " "]);
    return cellsRow(site.cells, named(site.name), tags);
  }
  return table(["Split site", "On", "#Cells"], plan.splitSites, row);
}

function violationList() {
  const { first, count } = plan.violations;
  if (!count) return [];
  const row = (text) => make("tr", {}, make("td", {}, named(capitalised(text))));
  const rest = count - first.length;
  return [
    ...table(["Broken rule"], first, row),
    rest > 0 && hint(`And ${amount(rest)} more, which check --json lists.`),
  ];
}

function problemList() {
  return [...islandList(), ...splitSiteList(), ...violationList()];
}

function strayList() {
  const largestFirst = [...plan.strays].sort((a, b) => b.cells.length - a.cells.length);
  function row(stray) {
    const around = stray.into === null ? "–" : switchTag(stray.into);
    return cellsRow(stray.cells, switchTag(stray.switch), around, firstCellName(stray));
  }
  return [
    hint(
      "A stray is a piece of an area apart from its largest. " +
        "solve -a hybrid --contiguous --mend N absorbs those of up to N cells.",
    ),
    ...table(["Stray of", "Surrounded by", "At", "#Cells"], largestFirst, row),
  ];
}
