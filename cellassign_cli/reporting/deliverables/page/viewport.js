// The part of the plane that the map shows: its centre, and the length of one pixel.

const SMALLEST_SPAN = 5;
const LARGEST_SPAN = 2e8;
const EARTH_RADIUS = 6378137;
const NEIGHBOURS_IN_VIEW = 20;
const LONGEST_SCALE = 120; // pixels

class Viewport {
  x = 0;
  y = 0;
  pixel = 1;
  fitted = null; // the box that the view was fitted to, until the reader moves it
  onChange = () => {};

  constructor(element) {
    this.element = element;
    this.measure();
  }

  measure() {
    this.width = Math.max(this.element.clientWidth, 1);
    this.height = Math.max(this.element.clientHeight, 1);
  }

  toScreen(x, y) {
    return [
      this.width / 2 + (x - this.x) / this.pixel,
      this.height / 2 - (y - this.y) / this.pixel,
    ];
  }

  /** [left, bottom, right, top] on the plane, with `margin` more pixels on each side. */
  box(margin) {
    const across = (this.width / 2 + margin) * this.pixel;
    const up = (this.height / 2 + margin) * this.pixel;
    return [this.x - across, this.y - up, this.x + across, this.y + up];
  }

  #allowed(pixel) {
    return Math.min(Math.max(pixel * this.width, SMALLEST_SPAN), LARGEST_SPAN) / this.width;
  }

  show(x, y, pixel) {
    Object.assign(this, { x, y, pixel: this.#allowed(pixel), fitted: null });
    this.onChange();
  }

  /** Show a box, clear of the buttons. */
  fit(box) {
    const [left, bottom, right, top] = box;
    const room = (size) => Math.max(size - 100, 0.5 * size);
    const pixel = Math.max((right - left) / room(this.width), (top - bottom) / room(this.height));
    this.show((left + right) / 2, (bottom + top) / 2, pixel || 3000 / this.height);
    this.fitted = box;
  }

  /** Show some sites, with enough of their neighbours to tell where they are. */
  fitSites(some) {
    if (!some.length) return;
    const widen =
      (all) =>
      ([low, high], s) => [Math.min(low, all[s]), Math.max(high, all[s])];
    const [left, right] = some.reduce(widen(sites.x), [Infinity, -Infinity]);
    const [bottom, top] = some.reduce(widen(sites.y), [Infinity, -Infinity]);
    const x = (left + right) / 2;
    const y = (bottom + top) / 2;
    const away = Float64Array.from(sites.x, (_, s) => Math.hypot(sites.x[s] - x, sites.y[s] - y));
    const reach = away.sort()[Math.min(NEIGHBOURS_IN_VIEW, Math.floor(away.length / 4))];
    const across = Math.max(right - x, reach);
    const up = Math.max(top - y, reach);
    this.fit([x - across, y - up, x + across, y + up]);
  }

  /** Magnify by `factor`, keeping one point of the screen where it is. */
  zoom(factor, [across, down] = [this.width / 2, this.height / 2]) {
    const pixel = this.#allowed(this.pixel / factor);
    const change = this.pixel - pixel;
    const right = across - this.width / 2;
    const up = this.height / 2 - down;
    this.show(this.x + right * change, this.y + up * change, pixel);
  }

  /** Move the map by so many pixels. */
  drag(right, down) {
    this.show(this.x - right * this.pixel, this.y + down * this.pixel, this.pixel);
  }

  /** The sites in view, or at most `margin` pixels outside it. */
  sitesWithin(margin) {
    const [left, bottom, right, top] = this.box(margin);
    const { x, y } = sites;
    return [...x.keys()].filter(
      (s) => x[s] >= left && x[s] <= right && y[s] >= bottom && y[s] <= top,
    );
  }

  /** A round distance on the ground as [label, pixels], for a plane in Web Mercator. */
  scale() {
    const metres = this.pixel / Math.cosh(this.y / EARTH_RADIUS);
    const power = 10 ** Math.floor(Math.log10(LONGEST_SCALE * metres));
    const length = power * ([5, 2].find((step) => step * power <= LONGEST_SCALE * metres) ?? 1);
    return [length < 1000 ? `${amount(length)} m` : `${amount(length / 1000)} km`, length / metres];
  }
}
