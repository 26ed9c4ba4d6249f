// Start the map and connect the controls.

showTabs();
byId("picture").style.inset = `-${MARGIN}px`;
const [plotView] = await Bokeh.embed.embed_item(readJson("plot-data"), "picture");
const atlas = new Atlas(plotView, byId("map"), (cell) =>
  cell === undefined ? chooseNothing() : chooseCell(cell, false),
);
listenToSearch();

for (const button of byId("sides").children) {
  button.onclick = () => {
    press(byId("sides"), button);
    atlas.showSide(button.value);
  };
}
byId("zoom-in").onclick = () => atlas.view.zoom(2);
byId("zoom-out").onclick = () => atlas.view.zoom(0.5);
byId("whole").onclick = () => atlas.view.fit(plan.map.extent);
byId("to-moves").onclick = () => atlas.view.fitSites([...movedSites]);
byId("to-moves").hidden = !movedSites.size;
byId("key-moved").hidden = !movedSites.size;
byId("key-ground").hidden = !plan.map.changed.after.length;
byId("key-island").hidden = !islandSites.size;
byId("key-stray").hidden = !straySites.before.size && !straySites.after.size;
byId("key-switch").hidden = !plan.map.switches.some(Boolean);

window.onbeforeprint = prepareToPrint;
listenToKeys(byId("details"), { Escape: chooseNothing });

if (plan.map.geographic) {
  byId("base").onchange = () => {
    const address = byId("tiles-on").checked ? byId("tile-address").value.trim() : "";
    byId("credit").hidden = !address.includes("openstreetmap");
    atlas.showTiles(address);
  };
}
document.body.dataset.ready = "";
