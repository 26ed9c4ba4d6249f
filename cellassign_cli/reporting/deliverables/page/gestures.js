// What the mouse, fingers and keys do on the map.

const CLICK_PIXELS = 5;
const KEY_PIXELS = 80;

/** `onClick` and `onHover` get a point of the screen; `onHover` gets none when there is none. */
function listenToGestures(element, view, { onClick, onHover, onHold }) {
  const held = new Map();
  let travelled = 0;
  function pointOf(event) {
    const frame = element.getBoundingClientRect();
    return [event.clientX - frame.left, event.clientY - frame.top];
  }
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  element.onpointerdown = (event) => {
    if (event.button) return;
    element.setPointerCapture(event.pointerId);
    held.set(event.pointerId, pointOf(event));
    travelled = held.size > 1 ? Infinity : 0;
    onHold(true);
  };
  element.onpointermove = (event) => {
    const from = held.get(event.pointerId);
    const to = pointOf(event);
    if (!from) return onHover(to);
    held.set(event.pointerId, to);
    travelled += apart(from, to);
    const other = [...held.values()].find((point) => point !== to);
    if (other) view.zoom(Math.max(apart(to, other), 1) / Math.max(apart(from, other), 1), other);
    else view.drag(to[0] - from[0], to[1] - from[1]);
  };
  element.onpointerup = element.onpointercancel = (event) => {
    if (!held.delete(event.pointerId)) return;
    onHold(held.size > 0);
    if (event.type === "pointerup" && travelled < CLICK_PIXELS) onClick(pointOf(event));
  };
  element.onpointerleave = () => onHover();
  element.ondblclick = (event) => view.zoom(2, pointOf(event));
  element.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
      view.zoom(2 ** Math.min(Math.max(-pixels / 240, -1), 1), pointOf(event));
    },
    { passive: false },
  );

  const keys = {
    ArrowLeft: () => view.drag(KEY_PIXELS, 0),
    ArrowRight: () => view.drag(-KEY_PIXELS, 0),
    ArrowUp: () => view.drag(0, KEY_PIXELS),
    ArrowDown: () => view.drag(0, -KEY_PIXELS),
    "+": () => view.zoom(2),
    "-": () => view.zoom(0.5),
  };
  listenToKeys(element, keys);
}
