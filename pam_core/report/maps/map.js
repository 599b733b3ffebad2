// Draws what map_content.py describes. Users' text only ever goes into textContent.
// This file passes through Jinja: never follow an opening brace with a brace, a percent sign or a hash.
var pamMap = (function () {
  const RED = "#b3261e";
  const LABEL_HEIGHT = 13;
  // Beyond this many pixels, a page has room for the legend to stand open.
  const WIDE = 700;
  // Centres of 1 to 4 circles, in diameters.
  const CLUSTERS = [
    [[0, 0]],
    [[-0.5, 0], [0.5, 0]],
    [[0, -0.5], [-0.5, 0.38], [0.5, 0.38]],
    [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]],
  ];

  function element(tag, className, words) {
    const made = document.createElement(tag);
    made.className = className;
    if (words !== undefined) made.textContent = words;
    return made;
  }

  function tooltip(lines) {
    const box = element("div", "pam-tip");
    lines.forEach((line) => box.append(element("div", "", line)));
    return box;
  }

  function circle(kind, x, y, words) {
    const dot = element("span", "pam-dot pam-" + kind, words);
    dot.style.setProperty("--x", x);
    dot.style.setProperty("--y", y);
    return dot;
  }

  function cityIcon(city, mostCircles) {
    const box = element("div", "pam-place" + (city.units ? " pam-host" : ""));
    if (city.units > mostCircles) {
      box.append(circle("many", 0, 0, city.units));
      if (city.idle) box.append(circle("idle", -1.3, 1.1));
    } else if (city.units) {
      CLUSTERS[city.units - 1].forEach(([x, y], index) =>
        box.append(circle(index < city.units - city.idle ? "unit" : "idle", x, y)));
    } else if (!city.mark) {
      box.append(circle("city", 0, 0));
    }
    if (city.mark) box.append(circle(city.mark, city.units ? 1.2 : 0, city.units ? 1 : 0));
    if (city.change > 0) box.append(circle("added", 0, 0, "+" + city.change));
    if (city.change < 0) box.append(circle("removed", 0, 0, "\u2212" + -city.change));
    return L.divIcon({ html: box, className: "", iconSize: [0, 0] });
  }

  function addTrip(group, trip, cities) {
    const ends = [cities[trip.home].at, cities[trip.site].at];
    const dashArray = trip.dotted ? "1 5" : trip.over ? "8 5" : null;
    const style = { color: trip.over ? RED : "#222", weight: trip.over || trip.dotted ? 2.5 : 1.2, dashArray };
    L.polyline(ends, { ...style, className: trip.over ? "pam-line pam-line-over" : "pam-line" })
      .bindTooltip(tooltip(trip.tip), { sticky: true })
      .addTo(group);
    if (trip.over) {
      const icon = L.divIcon({ html: circle("alert", 0, 0, "!"), className: "", iconSize: [0, 0] });
      L.marker(L.latLngBounds(ends).getCenter(), { icon, interactive: false, keyboard: false }).addTo(group);
    }
  }

  function legendRows(content) {
    const samples = { many: "5", added: "+1", removed: "\u22121" };
    return content.legend.map(([symbol, words]) => {
      const row = element("div", "");
      const key = element("span", "pam-key");
      const isLine = ["trip", "dotted", "over"].includes(symbol);
      key.append(isLine ? element("span", "pam-stroke pam-" + symbol) : circle(symbol, 0, 0, samples[symbol]));
      if (symbol === "over") key.append(circle("alert", 0, 0, "!"));
      row.append(key, element("span", "", words));
      return row;
    });
  }

  // A document keeps a strip under the map, where the legend hides no city on paper; a page folds it in a corner.
  function addLegend(map, content) {
    const strip = document.querySelector(".pam-legend-strip");
    if (strip) {
      strip.replaceChildren(...legendRows(content));
      return strip;
    }
    const box = element("details", "pam-legend");
    box.open = map.getSize().x > WIDE;
    box.append(element("summary", "", content.legendTitle), ...legendRows(content));
    L.DomEvent.disableClickPropagation(box);
    const control = L.control({ position: "bottomright" });
    control.onAdd = () => box;
    return control.addTo(map);
  }

  // Circles shrink as cities crowd together, so that a whole state stays readable.
  function dotSize(points) {
    const bounds = L.bounds(points).getSize();
    const spacing = Math.sqrt((Math.max(bounds.x, 200) * Math.max(bounds.y, 200)) / points.length);
    return Math.max(4.5, Math.min(13, spacing / 4.2));
  }

  // Hosts and large cities first; a name with no free side is left out until the reader zooms in.
  function placeNames(map, cities, pane) {
    const points = cities.map((city) => map.latLngToLayerPoint(city.at));
    const size = dotSize(points);
    map.getContainer().style.setProperty("--dot", size + "px");
    const reach = cities.map((city) => (city.units > 1 ? Math.max(size, 7) : size / 2));
    const view = L.bounds(map.containerPointToLayerPoint([0, 0]), map.containerPointToLayerPoint(map.getSize()));
    const visible = cities.map((_, index) => index).filter((index) => view.contains(points[index]));
    const square = (index) => L.bounds(points[index].subtract([reach[index], reach[index]]),
      points[index].add([reach[index], reach[index]]));
    const matters = (index) => cities[index].units > 0 || cities[index].change !== 0 || !!cities[index].mark;
    const taken = visible.filter(matters).map(square);
    const frame = map.getContainer().getBoundingClientRect();
    map.getContainer().querySelectorAll(".leaflet-control").forEach((control) => {
      const { left, top, width, height } = control.getBoundingClientRect();
      const corner = map.containerPointToLayerPoint([left - frame.left, top - frame.top]);
      taken.push(L.bounds(corner, corner.add([width, height])));
    });
    cities.forEach((city, index) => {
      if (city.change) taken.push(L.bounds(points[index].add([2, -22]), points[index].add([26, -7])));
    });
    const minor = visible.filter((index) => !matters(index)).map(square);
    const ruler = document.createElement("canvas").getContext("2d");
    const rank = (index) => (cities[index].change ? 2 : matters(index) ? 1 : 0);
    visible.sort((a, b) => rank(b) - rank(a) || cities[b].demand - cities[a].demand);
    pane.replaceChildren();
    visible.forEach((index) => {
      const city = cities[index];
      ruler.font = (city.units ? "bold " : "") + "11px Arial, sans-serif";
      const width = ruler.measureText(city.name).width;
      const gap = reach[index] + 2;
      const sides = [[gap, -LABEL_HEIGHT / 2], [-gap - width, -LABEL_HEIGHT / 2], [-width / 2, gap], [-width / 2, -gap - LABEL_HEIGHT]]
        .map((offset) => points[index].add(offset))
        .map((corner) => L.bounds(corner, corner.add([width, LABEL_HEIGHT])))
        .filter((box) => view.contains(box) && !taken.some((other) => box.overlaps(other)));
      const box = sides.find((side) => !minor.some((other) => side.overlaps(other))) || (matters(index) && sides[0]);
      if (!box) return;
      taken.push(L.bounds(box.min.subtract([3, 1]), box.max.add([3, 1])));
      const label = element("span", "pam-name" + (city.units ? " pam-host-name" : ""), city.name);
      L.DomUtil.setPosition(label, box.min);
      pane.append(label);
    });
  }

  function prepare(map, backdrop) {
    document.body.append(element("style", "", backdrop.style));
    map.createPane("names").className += " pam-names leaflet-zoom-hide";
    map.attributionControl.setPrefix("Leaflet");
    L.control.scale({ imperial: false }).addTo(map);
    const quiet = { interactive: false, smoothFactor: 0.5 };
    const land = { color: "#c3c8cd", weight: 0.7, fillColor: "#fff", fillOpacity: 0.55, className: "pam-outline" };
    backdrop.municipalities.forEach((rings) => L.polygon(rings, { ...quiet, ...land }).addTo(map));
    backdrop.regions.forEach((rings) => L.polygon(rings, { ...quiet, color: "#6d8aa8", weight: 1.6, fill: false }).addTo(map));
    if (backdrop.regions.length) map.attributionControl.addAttribution("IBGE");
    const bounds = L.latLngBounds(backdrop.seats.concat(backdrop.regions.flat(2)));
    const legendRoom = () => (document.querySelector(".pam-legend-strip") || map.getSize().x <= WIDE ? 14 : 175);
    const fit = () =>
      map.fitBounds(bounds, { paddingTopLeft: [14, 14], paddingBottomRight: [legendRoom(), 14], maxZoom: 11, animate: false });
    fit();
    // The frame may get its size after the map is made; refit until the reader takes over.
    let untouched = true;
    ["pointerdown", "wheel"].forEach((name) => map.getContainer().addEventListener(name, () => (untouched = false), true));
    new ResizeObserver(() => {
      map.invalidateSize({ animate: false });
      if (untouched) fit();
    }).observe(map.getContainer());
    // Leaflet focuses the map as the button goes down; if that scrolled the page, the click would land elsewhere.
    map.getContainer().focus = () => HTMLElement.prototype.focus.call(map.getContainer(), { preventScroll: true });
    // Scrolling the page must not get caught in the map: the wheel zooms only after a click.
    map.scrollWheelZoom.disable();
    map.on("click", () => map.scrollWheelZoom.enable());
    map.on("mouseout", () => map.scrollWheelZoom.disable());
  }

  function draw(group, content) {
    content.trips.forEach((trip) => addTrip(group, trip, content.cities));
    content.cities.forEach((city) => {
      const options = { icon: cityIcon(city, content.mostCircles), zIndexOffset: 100 * city.units, keyboard: false };
      L.marker(city.at, options).bindTooltip(tooltip(city.tip)).addTo(group);
    });
    function show(map) {
      const key = addLegend(map, content);
      const rename = () => placeNames(map, content.cities, map.getPane("names"));
      map.on("moveend", rename);
      rename();
      group.once("remove", () => {
        map.off("moveend", rename);
        key.remove();
      });
    }
    if (group._map) show(group._map);
    else group.once("add", () => show(group._map));
  }

  return { prepare, draw };
})();
