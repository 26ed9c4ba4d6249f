// The lists beside the map.

function savedField(someMoves) {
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
    ...table(["Cell", "From → to", saved], [...moves.cells.keys()], rows),
    hint(
      "A batch is a set of neighbouring moves to carry out together. It saves the same whichever " +
        "others are done, but may need one of them to make room.",
    ),
  ];
}

/** Each load of a switch, with a bar if it has a limit. */
function loadBars(k) {
  return plan.loads.map((load) => {
    const limit = load.limit[k];
    const before = load.before[k];
    const after = load.after[k];
    const width = (value) => `${value ? Math.min((100 * value) / limit, 100) : 0}%`;
    const fill = make("i", {});
    const today = make("u", { hidden: !plan.rehoming });
    fill.style.width = width(after);
    today.style.left = width(before);
    const tone = load.over[k] ? "bad" : "";
    const from = plan.rehoming && before !== after ? `${amount(before)} → ` : "";
    const figures = `${from}${amount(after)}${limit === null ? "" : ` of ${amount(limit)}`}`;
    if (limit === null) return make("div.load", {}, named(load.name), make("small", {}, figures));
    return make(
      "div.load",
      {},
      named(load.name),
      make(`div.bar.${tone}`, {}, fill, today),
      make(`b.number.${tone}`, {}, limit ? percent(after / limit) : "–"),
      make("small", {}, figures),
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

function problemList() {
  const { first, count } = plan.violations;
  const faultRow = (text) => make("tr", {}, make("td", {}, named(capitalised(text))));
  const islandRow = (island) =>
    linkedRow(
      "tr",
      () => chooseCells(island.cells),
      make("td", {}, switchTag(island.switch)),
      make("td", {}, named(cells.cell[island.cells[0]])),
      make("td.number", {}, amount(island.cells.length)),
    );
  return [
    plan.islands.length > 0 &&
      hint("An island is cut off from the rest of its area. solve --contiguous prevents them."),
    ...(plan.islands.length ? table(["Island of", "At", "#Cells"], plan.islands, islandRow) : []),
    ...(count ? table(["Broken rule"], first, faultRow) : []),
    count > first.length &&
      hint(`And ${amount(count - first.length)} more, which check --json lists.`),
  ];
}

/** A list is built when its tab is first opened. Problems, if there are any, come first. */
function showTabs() {
  const troubled = plan.violations.count || plan.islands.length;
  const lists = {
    ...(troubled ? { Problems: problemList } : {}),
    ...(plan.rehoming ? { Moves: moveList } : {}),
    Loads: loadList,
    Borders: borderList,
    About: null,
  };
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
