// The lists beside the map.

/** What some moves save. That is unknown if the handovers of one of their cells are. */
function savedField(someMoves) {
  if (!plan.hasCosts) return null;
  if (someMoves.some((move) => unmeasured.has(moves.cells[move]))) {
    return make("td.number.unknown", {}, "saving unknown");
  }
  const saved = sum(someMoves.map((move) => moves.handovers[move] + moves.cabling[move]));
  return make(`td.number.${saved < 0 ? "bad" : ""}`, {}, amount(saved));
}

function moveList() {
  if (!batches.length && !placedCells.length) return [hint("No cell moves.")];
  return [...workOrder(), ...newCellList()];
}

function newCellList() {
  if (!placedCells.length) return [];
  const row = (cell) =>
    linkedRow(
      "tr",
      () => chooseCell(cell),
      make("td", {}, cellTag(cell)),
      make("td", {}, switchTag(cells.after[cell])),
    );
  return table(["New cell", "Joins"], placedCells, row);
}

function workOrder() {
  if (!batches.length) return [];
  function batchRow(number) {
    const own = batches[number].map((move) => moves.cells[move]);
    const title = make(
      "td",
      { colSpan: 2 },
      `Batch ${number + 1} · ${counted(own.length, "cell")}`,
    );
    return linkedRow("tr.batch", () => chooseBatch(number), title, savedField(batches[number]));
  }
  function rows(move) {
    const cell = moves.cells[move];
    const batch = moves.batch[move];
    const fields = [make("td", {}, cellTag(cell)), make("td", {}, switchChange(cell))];
    const row = linkedRow("tr", () => chooseCell(cell), ...fields, savedField([move]));
    return batches[batch][0] === move ? [batchRow(batch), row] : [row];
  }
  const saved = moves.cabling.some(Boolean) ? "#Cost saved" : "#Handovers saved";
  return [
    ...table(["Cell", "From → to", ...(plan.hasCosts ? [saved] : [])], [...moves.cells.keys()], rows),
    hint(
      "A batch is a set of moves to carry out together. In this order, no batch breaks a limit " +
        "further than today. Each saves the same whichever others are done. A cell's figure is " +
        "only its share of its batch's.",
    ),
  ];
}

/** Each load of a switch, with a bar if it has a limit. */
function loadBars(k) {
  const concerns = (load) =>
    load.limit[k] !== null || load.floor[k] || load.before[k] || load.after[k] || !load.ofCell;
  return plan.loads.filter(concerns).map((load) => {
    const limit = load.isDrawn && plan.audit ? null : load.limit[k];
    const before = load.before[k];
    const after = load.after[k];
    const width = (value) => `${value ? Math.min((100 * value) / limit, 100) : 0}%`;
    const fill = make("i", {});
    const today = make("u", { hidden: !plan.rehoming });
    fill.style.width = width(after);
    today.style.left = width(before);
    const tone = load.broken[k] ? "bad" : "";
    const from = plan.rehoming && before !== after ? `${amount(before)} → ` : "";
    const most = limit === null ? "" : ` of ${amount(limit)}`;
    const least = load.floor[k] ? `, at least ${amount(load.floor[k])}` : "";
    const figures = make(`small.${tone}`, {}, `${from}${amount(after)}${most}${least}`);
    if (limit === null) return make("div.load", {}, named(load.name), figures);
    return make(
      "div.load",
      {},
      named(load.name),
      make(`div.bar.${tone}`, {}, fill, today),
      make(`b.number.${tone}`, {}, limit ? percent(after / limit) : "–"),
      figures,
    );
  });
}

function loadList() {
  const used = (k) =>
    Math.max(...plan.loads.map((l) => (l.limit[k] === null ? 0 : l.after[k] / l.limit[k] || 0)));
  const order = [...Array(switches.active).keys()].sort((a, b) => used(b) - used(a));
  const row = (k) =>
    linkedRow(
      "tr",
      () => chooseSwitch(k),
      make("td", {}, switchTag(k)),
      make("td.wide", {}, loadBars(k)),
    );
  return table(
    ["Switch", `Loads${plan.rehoming ? ", fullest first; the tick marks today" : ""}`],
    order,
    row,
  );
}

function borderList() {
  if (!plan.borders.length) return [hint("No handovers cross a border.")];
  const sides = plan.rehoming ? ["before", "after"] : ["after"];
  const titles = plan.rehoming ? ["#Before", "#After"] : ["#Handovers"];
  const row = (border) =>
    linkedRow(
      "tr",
      () => chooseBorder(border),
      make("td", {}, borderTag(border)),
      ...sides.map((side) => make("td.number", {}, amount(border[side]))),
    );
  const [list, more] = table(["Between", ...titles], plan.borders, row);
  const totals = sides.map((side) => make("td.number", {}, amount(plan.crossings[side])));
  list.append(make("tfoot", {}, make("tr", {}, make("td", {}, "All borders"), totals)));
  const order = plan.rehoming ? "those that change most first" : "the busiest first";
  const leftOut = placedCells.length ? " Those of new cells are left out, as in the saving." : "";
  return [hint(`Handovers both ways, ${order}.${leftOut}`), list, more];
}

/** The lists by title, each with the function that builds it. Problems come first. */
function listsOfPlan() {
  const lists = {};
  if (plan.violations.count || plan.islands.length) lists.Problems = problemList;
  if (plan.rehoming) lists.Moves = moveList;
  if (strays.length) lists.Strays = strayList;
  if (plan.audit || otherFindings.length) lists.Findings = findingList;
  lists.Loads = loadList;
  if (plan.hasHandovers) lists.Borders = borderList;
  lists.About = null; // it is in the page already
  return lists;
}

/** The panel of a list, which is built when it is first wanted. */
function panelOf(title) {
  const id = title.toLowerCase();
  if (byId(id)) return byId(id);
  const content = [make("h2.printed", {}, title), ...listsOfPlan()[title]()];
  return byId("panels").appendChild(make("section", { id, hidden: true }, content));
}

function showTabs() {
  const tabs = byId("tabs");
  const panels = byId("panels");
  for (const title of Object.keys(listsOfPlan())) {
    const tab = make(`button.${title === "Problems" ? "bad" : ""}`, {}, title);
    tab.onclick = () => {
      const panel = panelOf(title);
      for (const other of panels.children) other.hidden = other !== panel;
      panels.scrollTop = 0;
      press(tabs, tab);
    };
    tabs.append(tab);
  }
  tabs.firstChild.click();
  listenToKeys(panels, { Escape: () => tabs.querySelector("[aria-pressed=true]").focus() });
}
