// The card that describes the chosen cell or switch.

const MOST_LINKS = 30;

function showCard(title, facts, ...more) {
  const close = make("button", { onclick: chooseNothing, ariaLabel: "Close" }, "✕");
  const rows = facts
    .filter(([, value]) => value)
    .flatMap(([topic, value]) => [make("dt", {}, named(topic)), make("dd", {}, value)]);
  const card = byId("details");
  card.replaceChildren(make("h2", {}, title, close), make("dl.facts", {}, rows), ...more.flat());
  Object.assign(card, { hidden: false, scrollTop: 0 });
}

function chooseNothing() {
  byId("details").hidden = true;
  atlas.highlight([]);
}

/** Ring some cells and bring them into view. */
function chooseCells(someCells) {
  chooseNothing();
  atlas.highlight(someCells);
  atlas.view.fitSites(sitesOf(someCells));
}

function chooseCell(cell, travel = true) {
  if (travel) chooseCells([cell]);
  else atlas.highlight([cell]);
  const site = siteOf[cell];
  const move = moveOf.get(cell);
  const beside = (cellsAt[site] ?? []).filter((other) => other !== cell);
  const facts = [
    ["Name", cells.name[cell] && named(cells.name[cell])],
    ["Site", cells.site[cell] && named(cells.site[cell])],
    [move === undefined ? "Switch" : "Moves", switchChange(cell)],
    ["Today", todayText(cell)],
    [plan.hasCosts ? "Saves" : "Order", move !== undefined && savingText(move)],
    ["Handovers", plan.hasHandovers && unmeasured.has(cell) && "Not fully measured"],
    ["Stray", strayOf.has(cell) && strayText(strayOf.get(cell))],
    ["Island", onIsland.has(cell) && make("b.bad", {}, "Cut off from the rest of its area")],
    ["Rule", cells.rules[cell]],
    ...plan.loads.filter((l) => l.ofCell).map((l) => [capitalised(l.name), amount(l.ofCell[cell])]),
    ["Position", positionText(site)],
    ["Also here", beside.length && cellLinks(beside)],
  ];
  showCard(named(cells.cell[cell]), facts, partnerTable(cell));
}

function chooseSwitch(k) {
  const side = k < switches.active ? atlas.side : "before";
  const own = cellsWhere((cell) => cells[side][cell] === k);
  atlas.highlight([]);
  atlas.view.fitSites(sitesOf(own));
  const arriving = moves.cells.filter((cell) => cells.after[cell] === k);
  const leaving = moves.cells.filter((cell) => cells.before[cell] === k);
  const facts = [
    ["Gains", arriving.length && cellLinks(arriving)],
    ["Loses", leaving.length && cellLinks(leaving)],
  ];
  showCard(switchTag(k), facts, k < switches.active ? loadBars(k) : []);
}

const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

function todayText(cell) {
  if (plan.audit) return cells.before[cell] === -1 ? "New cell" : "";
  if (!plan.rehoming || moveOf.has(cell)) return "";
  if (cells.before[cell] < 0) return "New cell";
  return cells.after[cell] < 0 ? switchTag(cells.before[cell]) : "Stays";
}

function strayText(stray) {
  const size = `A piece of ${counted(stray.cells.length, "cell")}`;
  return stray.into === null ? size : [`${size}, surrounded by `, switchTag(stray.into)];
}

function savingText(move) {
  const batch = `batch ${moves.batch[move] + 1}`;
  if (!plan.hasCosts) return capitalised(batch);
  if (unmeasured.has(moves.cells[move])) return `Saving unknown, in ${batch}`;
  const cabling = moves.cabling[move] ? ` and ${amount(moves.cabling[move])} of cabling` : "";
  return `${counted(moves.handovers[move], "handover")}${cabling}, in ${batch}`;
}

function positionText(site) {
  const { positions, geographic } = plan.map;
  if (!positions) return "";
  if (site < 0) return "Unknown, so not on the map";
  const x = positions.x[site];
  const y = positions.y[site];
  if (geographic) return `${y.toFixed(5)}, ${x.toFixed(5)}`;
  return `x ${+x.toPrecision(7)}, y ${+y.toPrecision(7)}`;
}

function cellLinks(someCells) {
  const links = someCells.slice(0, MOST_LINKS).map((i) => link(cells.cell[i], () => chooseCell(i)));
  const rest = someCells.length - links.length;
  return make("span.links", {}, links, rest > 0 && `and ${amount(rest)} more`);
}

function partnerTable(cell) {
  if (!plan.hasHandovers) return [];
  const partners = neighboursOf(cell);
  if (!partners.length) return [hint("No handovers are recorded for this cell.")];
  return table(["Busiest neighbours", "Switch", "#Handovers"], partners, ([other, handovers]) =>
    linkedRow(
      "tr",
      () => chooseCell(other),
      make("td", {}, named(cells.cell[other])),
      make("td", {}, switchChange(other)),
      make("td.number", {}, amount(handovers)),
    ),
  );
}
