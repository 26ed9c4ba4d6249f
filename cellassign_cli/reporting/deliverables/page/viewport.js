// The part of the plane that the map shows. A unit is as long across as it is up.

const SMALLEST_SPAN = 5;
const LARGEST_SPAN = 2e8;

class Viewport {
  constructor(plot, element) {
    Object.assign(this, { x: plot.x_range, y: plot.y_range, element });
    this.measure();
  }

  measure() {
    this.width = Math.max(this.element.clientWidth, 1);
    this.height = Math.max(this.element.clientHeight, 1);
  }

  /** The length of one pixel on the plane. */
  get pixel() {
    return (this.x.end - this.x.start) / this.width;
  }

  get centre() {
    return [(this.x.start + this.x.end) / 2, (this.y.start + this.y.end) / 2];
  }

  toScreen(x, y) {
    return [(x - this.x.start) / this.pixel, (this.y.end - y) / this.pixel];
  }

  show([x, y], pixel) {
    const across = Math.min(Math.max(pixel * this.width, SMALLEST_SPAN), LARGEST_SPAN) / 2;
    const up = (across * this.height) / this.width;
    this.x.setv({ start: x - across, end: x + across });
    this.y.setv({ start: y - up, end: y + up });
  }

  /** Show a box with a margin, which also keeps it clear of the buttons. */
  fit([left, bottom, right, top]) {
    const room = (size) => Math.max(size - 100, 0.5 * size);
    const pixel = Math.max((right - left) / room(this.width), (top - bottom) / room(this.height));
    this.show([(left + right) / 2, (bottom + top) / 2], pixel || 3000 / this.height);
  }

  /** Show some sites, with enough of their neighbours to tell where they are. */
  fitSites(some) {
    if (!some.length) return;
    const range = (all) => some.reduce(
      ([low, high], site) => [Math.min(low, all[site]), Math.max(high, all[site])],
      [Infinity, -Infinity],
    );
    const [[left, right], [bottom, top]] = [range(sites.x), range(sites.y)];
    const [x, y] = [(left + right) / 2, (bottom + top) / 2];
    const away = Float64Array.from(sites.x, (_, s) => Math.hypot(sites.x[s] - x, sites.y[s] - y));
    const reach = away.sort()[Math.min(20, away.length >> 2)];
    this.fit([
      Math.min(left, x - reach), Math.min(bottom, y - reach),
      Math.max(right, x + reach), Math.max(top, y + reach),
    ]);
  }

  zoom(factor) {
    this.show(this.centre, this.pixel / factor);
  }

  pan(right, up) {
    const [x, y] = this.centre;
    this.show([x + right * this.pixel, y + up * this.pixel], this.pixel);
  }

  /** Keep the centre and the scale when the element has changed size. */
  resize() {
    const pixel = this.pixel;
    this.measure();
    this.show(this.centre, pixel);
  }

  /** The sites in view, or at most `margin` pixels outside it. */
  sitesWithin(margin) {
    const extra = margin * this.pixel;
    const [left, right] = [this.x.start - extra, this.x.end + extra];
    const [bottom, top] = [this.y.start - extra, this.y.end + extra];
    const found = [];
    sites.x.forEach((x, site) => {
      if (x >= left && x <= right && sites.y[site] >= bottom && sites.y[site] <= top) found.push(site);
    });
    return found;
  }

  /** A round distance on the ground as [label, pixels], for a plane in Web Mercator. */
  scale() {
    const metres = this.pixel / Math.cosh(this.centre[1] / 6378137);
    const power = 10 ** Math.floor(Math.log10(120 * metres));
    const length = power * [5, 2, 1].find((step) => step * power <= 120 * metres);
    return [length < 1000 ? `${amount(length)} m` : `${amount(length / 1000)} km`, length / metres];
  }
}
