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
  return make("span", {}, swatch, named(switchName(k)));
}

/** A cell's switch, or its move. */
function switchChange(cell) {
  if (!moveOf.has(cell)) return [switchTag(cells.after[cell])];
  return [switchTag(cells.before[cell]), " → ", switchTag(cells.after[cell])];
}

/** A row that acts as a button. */
function linkedRow(selector, act, ...fields) {
  const onkeydown = (event) => event.key === "Enter" && act();
  return make(`${selector}.link`, { onclick: act, onkeydown, tabIndex: 0 }, ...fields);
}

/** A table that builds its rows a few at a time. A title that starts with # heads numbers. */
function table(titles, items, rowsOf) {
  const heads = titles.map((t) => make(t[0] === "#" ? "th.number" : "th", {}, t.replace("#", "")));
  const body = make("tbody", {});
  const more = make("button.link.more", { onclick: extend });
  let shown = 0;
  function extend() {
    body.append(...items.slice(shown, shown + ROWS_AT_ONCE).flatMap(rowsOf));
    shown += ROWS_AT_ONCE;
    more.hidden = shown >= items.length;
    more.textContent = `Show more (${amount(items.length - shown)} left)`;
  }
  extend();
  return [make("table", {}, make("thead", {}, make("tr", {}, heads)), body), more];
}

/** Mark one of a row of buttons as the one in force. */
function press(parent, chosen) {
  for (const button of parent.children) button.setAttribute("aria-pressed", button === chosen);
}
