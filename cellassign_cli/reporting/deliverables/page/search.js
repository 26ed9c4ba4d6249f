// Finding cells, sites and switches by any part of their id or name.

const MATCHES_AT_ONCE = 50;

/** Text without its case, accents and full-width forms. */
const folded = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase();

let searchable;

/** Each kind of thing that can be found: its texts, and for an index how to show and choose it. */
function searchKinds() {
  const groups = [...new Set(cells.site)].filter(Boolean);
  const members = (n) => cellsWhere((cell) => cells.site[cell] === groups[n]);
  function chooseGroup(n) {
    showCells(members(n));
    showCard(named(groups[n]), [["Cells", cellLinks(members(n))]]);
  }
  return [
    { texts: cells.cell, about: switchChange, choose: chooseCell },
    { texts: cells.name, about: (cell) => named(cells.cell[cell]), choose: chooseCell },
    { texts: switches.ids, about: () => "switch", choose: chooseSwitch },
    { texts: groups, about: () => "site", choose: chooseGroup },
  ].map((kind) => ({ ...kind, keys: kind.texts.map(folded) }));
}

/** Exact matches first, then those that differ in case, start with the query, or hold it. */
function findAll(query) {
  const key = folded(query.trim());
  const found = { exact: [], folded: [], starting: [], holding: [] };
  searchable ??= searchKinds();
  for (const kind of searchable) {
    kind.keys.forEach((text, index) => {
      const place = text.indexOf(key);
      if (place < 0) return;
      const match = { kind, index };
      if (kind.texts[index] === query) found.exact.push(match);
      else if (text === key) found.folded.push(match);
      else if (place === 0) found.starting.push(match);
      else found.holding.push(match);
    });
  }
  return Object.values(found).flat();
}

function listenToSearch() {
  const input = byId("search");
  const list = byId("matches");
  function row({ kind, index }) {
    function onclick() {
      input.focus();
      list.hidden = true;
      kind.choose(index);
      byId("details").focus({ preventScroll: true });
    }
    const about = make("span", {}, kind.about(index));
    return make("button.row", { type: "button", onclick }, named(kind.texts[index]), about);
  }
  function open() {
    const found = input.value.trim() ? findAll(input.value) : [];
    const rows = make("div", {});
    const more = fillGradually(rows, found, row, MATCHES_AT_ONCE);
    list.replaceChildren(found.length ? rows : hint("Nothing has this id or name."));
    if (!more.hidden) list.append(more);
    list.hidden = !input.value.trim();
  }
  function step(direction) {
    if (list.hidden) open();
    const stops = [input, ...list.querySelectorAll("button:not([hidden])")];
    stops[stops.indexOf(document.activeElement) + direction]?.focus();
  }
  input.oninput = input.onclick = open;
  listenToKeys(byId("finder"), {
    ArrowDown: () => step(1),
    ArrowUp: () => step(-1),
    Escape: () => {
      input.focus();
      list.hidden = true;
    },
  });
  byId("finder").addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget && !byId("finder").contains(relatedTarget)) list.hidden = true;
  });
  byId("finder").onsubmit = (event) => {
    event.preventDefault();
    open();
    list.querySelector("button")?.click();
  };
  document.addEventListener(
    "pointerdown",
    (event) => {
      if (!byId("finder").contains(event.target)) list.hidden = true;
    },
    { capture: true },
  );
}
