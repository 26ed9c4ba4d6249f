// Building the page's elements. Text goes in only as text nodes, so no name can become markup.

const ROWS_AT_ONCE = 200;
const byId = (id) => document.getElementById(id);

/** `make("td.number", {onclick}, "12")`; children that are null or false are left out. */
function make(selector, properties, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = Object.assign(document.createElement(tag), properties);
  element.classList.add(...classes.filter(Boolean));
  element.append(...children.flat().filter((child) => child !== null && child !== false));
  return element;
}

/** A user's text, kept from reordering its surroundings if it runs right to left. */
const named = (text) => make("bdi", {}, text);
const link = (text, onclick) => make("button.link", { type: "button", onclick }, named(text));
const heading = (text) => make("h3", {}, text);
const hint = (text) => make("p.hint", {}, text);
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;

function amount(value) {
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e15)) return value.toExponential(3);
  const digits = size < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 };
  return (value || 0).toLocaleString("en", digits).replace("-", "−");
}

function switchTag(k) {
  const swatch = make("i.swatch", {});
  swatch.style.background = colourOf(k);
  return make("span.unbroken", {}, swatch, named(switchName(k)));
}

/** A cell's switch, or its move. */
function switchChange(cell) {
  if (isPlaced(cell)) return ["new → ", switchTag(cells.after[cell])];
  if (!moveOf.has(cell)) return [switchTag(cells.after[cell])];
  return [switchTag(cells.before[cell]), " → ", switchTag(cells.after[cell])];
}

/** What a planner calls a cell: its name, with its id beside it. */
function cellTag(cell) {
  if (!cells.name[cell]) return named(cells.cell[cell]);
  return make("span", {}, named(cells.name[cell]), " ", make("small.unbroken", {}, named(cells.cell[cell])));
}

/** A row that acts as a button. The arrow keys go from row to row; all other keys work as usual. */
function linkedRow(selector, act, ...fields) {
  const row = make(`${selector}.link`, { onclick: act, tabIndex: 0 }, ...fields);
  const keys = {
    Enter: act,
    " ": act,
    ArrowDown: () => row.nextElementSibling?.focus(),
    ArrowUp: () => row.previousElementSibling?.focus(),
  };
  listenToKeys(row, keys);
  return row;
}

/** Act on these keys, unless they are part of a shortcut of the browser. */
function listenToKeys(element, actions) {
  element.addEventListener("keydown", (event) => {
    if (!(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    actions[event.key]();
  });
}

/** Fill `parent` a few items at a time, and return the button that shows more. */
function fillGradually(parent, items, elementsOf, atOnce) {
  const more = make("button.link.more", { type: "button" });
  let shown = 0;
  function extend(count) {
    const added = items.slice(shown, shown + count).flatMap(elementsOf);
    for (const element of added) parent.append(element);
    shown += count;
    more.hidden = shown >= items.length;
    more.textContent = `Show more (${amount(items.length - shown)} left)`;
    return added;
  }
  more.onclick = () => extend(atOnce)[0].focus();
  more.showAll = () => extend(items.length);
  extend(atOnce);
  return more;
}

/** A table of many items. A title that starts with # heads numbers. */
function table(titles, items, rowsOf) {
  const heads = titles.map((t) => make(t[0] === "#" ? "th.number" : "th", {}, t.replace("#", "")));
  const body = make("tbody", {});
  const more = fillGradually(body, items, rowsOf, ROWS_AT_ONCE);
  return [make("table", {}, make("thead", {}, make("tr", {}, heads)), body), more];
}

/** Mark one of a row of buttons as the one in force. */
function press(parent, chosen) {
  for (const button of parent.children) button.setAttribute("aria-pressed", button === chosen);
}
