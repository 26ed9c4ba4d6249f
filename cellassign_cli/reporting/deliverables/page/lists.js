// The lists beside the map.

/** What some moves save. That is unknown if the handovers of one of their cells are. */
function savedField(someMoves) {
  if (!plan.hasCosts) return make("td", {});
  if (someMoves.some((move) => unmeasured.has(moves.cells[move]))) {
    return make("td.number.unknown", {}, "saving unknown");
  }
  const saved = sum(someMoves.map((move) => moves.handovers[move] + moves.cabling[move]));
  return make(`td.number.${saved < 0 ? "bad" : ""}`, {}, amount(saved));
}

function moveList() {
  if (!batches.length) return [hint("No cell moves.")];
  function batchRow(number) {
    const own = batches[number].map((move) => moves.cells[move]);
    const title = make(
      "td",
      { colSpan: 2 },
      `Batch ${number + 1} · ${counted(own.length, "cell")}`,
    );
    return linkedRow("tr.batch", () => chooseCells(own), title, savedField(batches[number]));
  }
  function rows(move) {
    const cell = moves.cells[move];
    const batch = moves.batch[move];
    const fields = [make("td", {}, named(cells.cell[cell])), make("td", {}, switchChange(cell))];
    const row = linkedRow("tr", () => chooseCell(cell), ...fields, savedField([move]));
    return batches[batch][0] === move ? [batchRow(batch), row] : [row];
  }
  const saved = moves.cabling.some(Boolean) ? "#Cost saved" : "#Handovers saved";
  return [
    ...table(["Cell", "From → to", plan.hasCosts ? saved : ""], [...moves.cells.keys()], rows),
    hint(
      "A batch is a set of moves to carry out together. In this order, no batch breaks a limit " +
        "further than today. Each saves the same whichever others are done.",
    ),
  ];
}

/** Each load of a switch, with a bar if it has a limit. */
function loadBars(k) {
  const concerns = (load) =>
    load.limit[k] !== null || load.floor[k] || load.before[k] || load.after[k] || !load.ofCell;
  return plan.loads.filter(concerns).map((load) => {
    const limit = load.limit[k];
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
    ["Switch", `Fullest first${plan.rehoming ? "; the tick marks today" : ""}`],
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
      () => chooseCells([border.cell_a, border.cell_b]),
      make("td", {}, switchTag(border.switch_a), " – ", switchTag(border.switch_b)),
      ...sides.map((side) => make("td.number", {}, amount(border[side]))),
    );
  return [
    hint("The busiest borders, by handovers both ways. A click shows the busiest pair of cells."),
    ...table(["Between", ...titles], plan.borders, row),
  ];
}

/** A list is built when its tab is first opened. Problems, if there are any, come first. */
function showTabs() {
  const lists = {};
  if (plan.violations.count || plan.islands.length) lists.Problems = problemList;
  if (plan.rehoming) lists.Moves = moveList;
  if (plan.strays.length) lists.Strays = strayList;
  lists.Loads = loadList;
  if (plan.hasHandovers) lists.Borders = borderList;
  lists.About = null; // it is in the page already
  const tabs = byId("tabs");
  const panels = byId("panels");
  for (const [title, build] of Object.entries(lists)) {
    const id = title.toLowerCase();
    const tab = make(`button.${title === "Problems" ? "bad" : ""}`, {}, title);
    tab.onclick = () => {
      const panel = byId(id) ?? panels.appendChild(make("section", { id }, build()));
      for (const other of panels.children) other.hidden = other !== panel;
      panels.scrollTop = 0;
      press(tabs, tab);
    };
    tabs.append(tab);
  }
  tabs.firstChild.click();
}
