// The card that describes the chosen cell, switch, border or finding.

const MOST_LINKS = 30;
const isNarrow = matchMedia("screen and (max-width: 860px)"); // as in page.css

let cardOpener; // what had the focus before the card, and gets it back

function showCard(title, facts, ...more) {
  const close = make("button", { onclick: chooseNothing, ariaLabel: "Close" }, "✕");
  const rows = facts
    .filter(([, value]) => value)
    .flatMap(([topic, value]) => [make("dt", {}, named(topic)), make("dd", {}, value)]);
  const card = byId("details");
  const hadFocus = card.contains(document.activeElement);
  if (!hadFocus) cardOpener = document.activeElement;
  card.replaceChildren(make("h2", {}, title, close), make("dl.facts", {}, rows), ...more.flat());
  Object.assign(card, { hidden: false, scrollTop: 0 });
  if (hadFocus) card.focus({ preventScroll: true });
  showMap();
}

/** On a phone the lists lie below the map, so a tap on them would change nothing in sight. */
function showMap() {
  if (isNarrow.matches) byId("atlas").scrollIntoView({ block: "start" });
}

function chooseNothing() {
  const card = byId("details");
  if (card.contains(document.activeElement)) cardOpener?.focus();
  card.hidden = true;
  atlas.highlight([]);
}

/** Ring some cells, outline some areas, and bring the cells into view. */
function showCells(someCells, areas = []) {
  atlas.highlight(someCells, areas);
  atlas.view.fitSites(sitesOf(someCells));
}

function chooseBatch(number) {
  const own = batches[number].map((move) => moves.cells[move]);
  showCells(own);
  const saves = plan.hasCosts && batchSaving(number);
  showCard(`Batch ${number + 1}`, [
    ["Saves", saves],
    ["Cells", cellLinks(own)],
  ]);
}

const borderTag = (border) => [switchTag(border.switch_a), " – ", switchTag(border.switch_b)];

function chooseBorder(border) {
  const pair = [border.cell_a, border.cell_b];
  showCells(pair, [border.switch_a, border.switch_b]);
  showCard(make("span", {}, borderTag(border)), [
    ["Before", plan.rehoming && counted(border.before, "handover")],
    [plan.rehoming ? "After" : "Crossings", counted(border.after, "handover")],
    ["Busiest pair", [cellLinks(pair), counted(border.between_cells, "handover")]],
  ]);
}

function chooseFinding(check, finding) {
  if (!finding.cells.length) return chooseSwitch(finding.switch);
  showCells(finding.cells, finding.switch === null ? [] : [finding.switch]);
  const facts = [
    ["Area", finding.switch !== null && switchTag(finding.switch)],
    ["Detail", finding.detail && named(finding.detail)],
    ["Cells", cellLinks(finding.cells)],
  ];
  showCard(capitalised(check.finding), facts, neighbourTable(finding));
}

/** Where a piece could go: each area around it, with its handovers there and the room there. */
function neighbourTable(piece) {
  if (!piece.around?.length) return [];
  function room(k) {
    const limited = plan.loads.filter((load) => load.limit[k] !== null);
    return limited.map((load) => {
      const needed = sum(piece.cells.map((cell) => load.ofCell?.[cell] ?? 1));
      const left = load.limit[k] - load.after[k];
      const text = `${load.name} ${amount(left)}, needs ${amount(needed)}`;
      return make(`div.${left < needed ? "bad" : ""}`, {}, named(text));
    });
  }
  const titles = ["Could join", ...(plan.hasHandovers ? ["#Handovers"] : []), "Room left"];
  return table(titles, piece.around, ([k, handovers]) =>
    linkedRow(
      "tr",
      () => chooseSwitch(k),
      make("td", {}, switchTag(k)),
      plan.hasHandovers && make("td.number", {}, amount(handovers)),
      make("td", {}, room(k)),
    ),
  );
}

function chooseCell(cell, travel = true) {
  if (travel) showCells([cell]);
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
    ["Goes with", move !== undefined && companyText(move)],
    ["Zone", cells.zone[cell] && named(cells.zone[cell])],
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
  atlas.highlight([], [k]);
  atlas.view.fitSites(sitesOf(own));
  const arriving = [...moves.cells, ...placedCells].filter((cell) => cells.after[cell] === k);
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
  const text = `A piece of ${counted(stray.cells.length, "cell")}, ${stray.detail}`;
  return link(text, () => chooseFinding(plan.checks.strays, stray));
}

function batchSaving(number) {
  const own = batches[number];
  if (own.some((move) => unmeasured.has(moves.cells[move]))) return "an unknown amount";
  return amount(sum(own.map((move) => moves.handovers[move] + moves.cabling[move])));
}

/** A cell may lose by a move that it makes with its site, or with the rest of its batch. */
function companyText(move) {
  const number = moves.batch[move];
  const others = batches[number].filter((other) => other !== move).map((m) => moves.cells[m]);
  if (!others.length) return "";
  const site = cells.site[moves.cells[move]];
  const ofSite = others.filter((cell) => site && cells.site[cell] === site).length;
  const rest = others.length - ofSite;
  const parts = [ofSite && "its site", rest && counted(rest, "other cell")].filter(Boolean);
  const saving = plan.hasCosts ? `; together they save ${batchSaving(number)}` : "";
  return link(capitalised(parts.join(" and ")) + saving, () => chooseBatch(number));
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
  const links = someCells.slice(0, MOST_LINKS).map((i) => link(cellName(i), () => chooseCell(i)));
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
      make("td", {}, cellTag(other)),
      make("td", {}, switchChange(other)),
      make("td.number", {}, amount(handovers)),
    ),
  );
}
