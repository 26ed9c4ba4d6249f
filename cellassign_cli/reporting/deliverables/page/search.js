// Finding cells, sites and switches by any part of their id or name.

const MOST_MATCHES = 12;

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
    chooseCells(members(n));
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
  const [key, ranks] = [folded(query.trim()), [[], [], [], []]];
  for (const kind of (searchable ??= searchKinds())) {
    kind.keys.forEach((text, index) => {
      const place = text.indexOf(key);
      if (place < 0) return;
      const rank = kind.texts[index] === query ? 0 : text === key ? 1 : place ? 3 : 2;
      ranks[rank].push([kind, index]);
    });
  }
  return ranks.flat();
}

function listenToSearch() {
  const [input, list] = [byId("search"), byId("matches")];
  function row([kind, index]) {
    function onclick() {
      list.hidden = true;
      kind.choose(index);
    }
    const about = make("span", {}, kind.about(index));
    return make("button.row", { type: "button", onclick }, named(kind.texts[index]), about);
  }
  input.oninput = input.onfocus = () => {
    const found = input.value.trim() ? findAll(input.value) : [];
    list.hidden = !input.value.trim();
    list.replaceChildren(...found.slice(0, MOST_MATCHES).map(row));
    if (!found.length) list.append(hint("Nothing has this id or name."));
    if (found.length > MOST_MATCHES)
      list.append(hint(`${amount(found.length - MOST_MATCHES)} more`));
  };
  byId("finder").onsubmit = (event) => {
    event.preventDefault();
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
