// Telling the reader when the base map does not come. Bokeh reports nothing of a failed tile, so
// the page asks for the tile in the middle of the view itself, which Bokeh needs too.

const TILE_PIXELS = 256;
const MOST_ZOOM = 19;
const WORLD_SIZE = 2 * Math.PI * EARTH_RADIUS;

let latestProbe;

/** The address of the tile in the middle of the view. */
function middleTile(address, view) {
  const fitting = Math.round(Math.log2(WORLD_SIZE / (TILE_PIXELS * view.pixel)));
  const z = Math.min(Math.max(fitting, 0), MOST_ZOOM);
  const count = 2 ** z;
  const column = Math.floor((view.x / WORLD_SIZE + 0.5) * count);
  const row = Math.floor((0.5 - view.y / WORLD_SIZE) * count);
  const parts = {
    z,
    x: ((column % count) + count) % count,
    y: Math.min(Math.max(row, 0), count - 1),
  };
  return address.replace(/\{([xyz])\}/gi, (_, name) => parts[name.toLowerCase()]);
}

/** Show or hide the notice, by whether that tile arrives. With no address, ask for nothing. */
function probeTiles(address, view) {
  const probe = new Image();
  latestProbe = probe;
  function report(failed) {
    if (probe === latestProbe) byId("tile-fault").hidden = !failed;
  }
  if (!address) return report(false);
  probe.onload = () => report(false);
  probe.onerror = () => report(true);
  probe.src = middleTile(address, view);
}
