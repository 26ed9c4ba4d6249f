// The lists of what is wrong with a plan: broken rules, islands, and the findings of an audit.

// Overloads and split groups break rules, and strays have a list of their own.
const brokenChecks = plan.hasGroups ? ["overloads", "split_sites"] : ["overloads"];
const otherFindings = Object.keys(plan.checks).filter(
  (key) => plan.findings[key].length && key !== "strays" && !brokenChecks.includes(key),
);

/** The first of some cells, and how many more there are. */
function someOf(someCells) {
  if (!someCells.length) return [];
  const others = someCells.length - 1;
  return [named(cellName(someCells[0])), others > 0 && ` +${amount(others)}`];
}

/** What one check has found, with its meaning and its cure. */
function checkList(key) {
  const found = plan.findings[key];
  if (!found.length) return [];
  const check = plan.checks[key];
  const columns = [
    found[0].switch !== null && ["Area", (finding) => switchTag(finding.switch)],
    found[0].cells.length > 0 && ["Cells", (finding) => someOf(finding.cells)],
    ["Detail", (finding) => named(finding.detail)],
  ].filter(Boolean);
  const row = (finding) =>
    linkedRow(
      "tr",
      () => chooseFinding(check, finding),
      ...columns.map(([, field]) => make("td", {}, field(finding))),
    );
  const titles = columns.map(([title]) => title);
  const about = hint(`${capitalised(check.meaning)}. ${check.cure}`);
  return [heading(check.heading), about, ...table(titles, found, row)];
}

function islandList() {
  if (!plan.islands.length) return [];
  const check = { finding: "island" };
  const row = (island) =>
    linkedRow(
      "tr",
      () => chooseFinding(check, island),
      make("td", {}, switchTag(island.switch)),
      make("td", {}, someOf(island.cells)),
    );
  return [
    heading("Islands"),
    hint("Pieces that the plan cuts off from their area. solve --contiguous prevents them."),
    ...table(["Area", "Cells"], plan.islands, row),
  ];
}

function violationList() {
  const { first, count } = plan.violations;
  if (!count) return [];
  const row = (text) => make("tr", {}, make("td", {}, named(capitalised(text))));
  const rest = count - first.length;
  return [
    ...table(["Every broken rule"], first, row),
    rest > 0 && hint(`And ${amount(rest)} more, which check --json lists.`),
  ];
}

const problemList = () => [...brokenChecks.flatMap(checkList), ...islandList(), ...violationList()];
const strayList = () => checkList("strays");

function findingList() {
  const lists = otherFindings.flatMap(checkList);
  if (!plan.audit) return lists;
  const rows = Object.entries(plan.checks).map(([key, check]) =>
    make("tr", {}, make("td", {}, check.heading), make("td", {}, check.result)),
  );
  return [...lists, heading("All checks"), ...table(["Check", "Result"], rows, (row) => row)];
}
