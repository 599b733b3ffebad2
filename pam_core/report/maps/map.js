// Draws what drawing.py describes. Users' text only ever goes into textContent.
// This file passes through Jinja: never follow an opening brace with a brace, a percent sign or a hash.
var pamMap = (function () {
  const DASHES = { solid: null, dashed: "8 5", dotted: "1 5" };
  const LAND = { color: "#c3c8cd", weight: 0.7, fillColor: "#fff", fillOpacity: 0.55 };
  // With fewer pixels than this between cities, only the shades and the hosts can be read.
  const CROWDED = 31;
  const OVERVIEW_NAMES = 16;
  const LEGEND_ROOM = 72;
  const LABEL_HEIGHT = 13;
  // Beyond this many pixels, a page has room for the legend to stand open.
  const WIDE = 450;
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
      if (city.idle) box.append(circle("idle pam-detail", -1.3, 1.1));
    } else if (city.units) {
      CLUSTERS[city.units - 1].forEach(([x, y], index) =>
        box.append(circle(index < city.units - city.idle ? "unit" : "idle", x, y)));
    } else if (!city.mark) {
      box.append(circle("city pam-detail", 0, 0));
    }
    if (city.mark) box.append(circle(city.mark + " pam-detail", city.units ? 1.2 : 0, city.units ? 1 : 0));
    if (city.change > 0) box.append(circle("added", 0, 0, "+" + city.change));
    if (city.change < 0) box.append(circle("removed", 0, 0, "\u2212" + -city.change));
    return L.divIcon({ html: box, className: "", iconSize: [0, 0] });
  }

  function withTip(layer, lines) {
    return lines.length ? layer.bindTooltip(() => tooltip(lines), { sticky: !layer.getLatLng }) : layer;
  }

  function addLine(group, line, content) {
    const stroke = content.strokes[line.stroke];
    const path = line.through.map((index) => content.cities[index].at);
    const className = "pam-line" + (stroke.alert ? " pam-line-over" : "") + (stroke.detail ? " pam-detail" : "");
    const style = { color: stroke.colour, weight: stroke.weight, dashArray: DASHES[stroke.dash], className };
    withTip(L.polyline(path, style), line.tip).addTo(group);
    if (stroke.alert) {
      const icon = L.divIcon({ html: circle("alert", 0, 0, "!"), className: "", iconSize: [0, 0] });
      L.marker(L.latLngBounds(path).getCenter(), { icon, interactive: false, keyboard: false }).addTo(group);
    }
  }

  function badge(kind) {
    const made = circle("badge", 0, 0, kind.words);
    made.style.background = kind.colour;
    if (kind.square) made.style.borderRadius = "2px";
    return made;
  }

  // A city's pins stand in a row, to the left of its own marks if it has units.
  function addPins(group, content) {
    const placed = {};
    content.pins.forEach((pin) => {
      const city = content.cities[pin.city];
      const before = placed[pin.city] ?? (city.units || city.change ? 1 : 0);
      placed[pin.city] = before + 1;
      const icon = L.divIcon({ html: badge(pin), className: "pam-pin", iconSize: [0, 0], iconAnchor: [17 * before, 0] });
      withTip(L.marker(city.at, { icon, zIndexOffset: 50000, keyboard: false }), pin.tip).addTo(group);
    });
  }

  function legendRow(className, words, ...symbols) {
    const row = element("div", className);
    const key = element("span", "pam-key");
    key.append(...symbols);
    row.append(key, element("span", "", words));
    return row;
  }

  function keyRow([symbol, words]) {
    if (typeof symbol === "string") {
      const samples = { many: "5", added: "+1", removed: "\u22121" };
      const isSmall = ["city", "short", "unreached"].includes(symbol);
      return legendRow(isSmall ? "pam-detail" : "", words, circle(symbol, 0, 0, samples[symbol]));
    }
    if (!symbol.dash) return legendRow("", words, badge(symbol));
    const stroke = element("span", "pam-stroke");
    stroke.style.borderTop = [Math.max(symbol.weight, 1.5) + "px", symbol.dash, symbol.colour].join(" ");
    return legendRow(symbol.detail ? "pam-detail" : "", words, stroke, symbol.alert ? circle("alert", 0, 0, "!") : "");
  }

  function legendRows(map, content) {
    const shades = (isShaded(map, content) ? content.shades : []).map(([colour, words]) => {
      const swatch = element("span", "pam-swatch");
      swatch.style.background = colour;
      return legendRow("", words, swatch);
    });
    return [...shades, ...content.keys.map(keyRow), ...(content.dots ? [element("div", "pam-hint", content.zoomHint)] : [])];
  }

  // Cities from a manager's own table may have no outline, and then keep their marks at every zoom.
  function isShaded(map, content) {
    const shaded = content.cities.filter((city) => city.shade).length;
    return shaded > 0 && map.pamShapes.filter(Boolean).length > shaded / 2;
  }

  function stripOf(map) {
    return map.getContainer().parentElement.querySelector(".pam-legend-strip");
  }

  // A document keeps a strip under the map, where the legend hides no city on paper; a page lays it along the foot.
  function addLegend(map, content) {
    const strip = stripOf(map);
    if (strip) {
      strip.replaceChildren(...legendRows(map, content));
      return strip;
    }
    const box = element("details", "pam-legend");
    box.open = map.getSize().x > WIDE;
    const rows = element("div", "pam-rows");
    rows.append(...legendRows(map, content));
    box.append(element("summary", "", content.legendTitle), rows);
    L.DomEvent.disableClickPropagation(box);
    box.classList.add("leaflet-control", "pam-legend-foot");
    if (box.open) box.firstChild.hidden = true;
    return map.getContainer().appendChild(box);
  }

  // Pixels from one city to the next, were they spread evenly.
  function spacing(points) {
    const bounds = L.bounds(points).getSize();
    return Math.sqrt((Math.max(bounds.x, 200) * Math.max(bounds.y, 200)) / points.length);
  }

  // Hosts and large cities first; a name with no free side is left out until the reader zooms in.
  function placeNames(map, content, pane) {
    const cities = content.cities;
    const points = cities.map((city) => map.latLngToLayerPoint(city.at));
    // Circles shrink as cities crowd together.
    const size = Math.max(4.5, Math.min(13, spacing(points) / 4.2));
    const overview = isShaded(map, content) && spacing(points) < CROWDED * (content.dots ? 1 : 2);
    map.getContainer().parentElement.classList.toggle("pam-overview", overview);
    map.getContainer().style.setProperty("--dot", size + "px");
    const pinned = new Set(content.pins.map((pin) => pin.city));
    const reach = cities.map((city, index) => (pinned.has(index) ? 9 : city.units > 1 ? Math.max(size, 7) : size / 2));
    const view = L.bounds(map.containerPointToLayerPoint([0, 0]), map.containerPointToLayerPoint(map.getSize()));
    const matters = (index) =>
      cities[index].units > 0 || cities[index].change !== 0 || pinned.has(index) || (!overview && !!cities[index].mark);
    const visible = cities.map((_, index) => index)
      .filter((index) => view.contains(points[index]) && (!overview || matters(index)));
    const square = (index) => L.bounds(points[index].subtract([reach[index], reach[index]]),
      points[index].add([reach[index], reach[index]]));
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
    const minor = visible.filter((index) => content.dots && !matters(index)).map(square);
    const ruler = document.createElement("canvas").getContext("2d");
    const rank = (index) => (cities[index].change ? 3 : pinned.has(index) ? 2 : matters(index) ? 1 : 0);
    visible.sort((a, b) => rank(b) - rank(a) || cities[b].demand - cities[a].demand);
    pane.replaceChildren();
    visible.forEach((index) => {
      const city = cities[index];
      if (overview && !city.change && pane.childElementCount >= OVERVIEW_NAMES) return;
      ruler.font = (city.units ? "bold " : "") + "11px Arial, sans-serif";
      const width = ruler.measureText(city.name).width;
      const gap = reach[index] + 2;
      const around = [[gap, -LABEL_HEIGHT / 2], [-gap - width, -LABEL_HEIGHT / 2], [-width / 2, gap], [-width / 2, -gap - LABEL_HEIGHT]];
      const sides = (content.dots ? around : [[-width / 2, -LABEL_HEIGHT / 2]])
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
    map.attributionControl.setPrefix("Leaflet").setPosition("topright");
    L.control.scale({ imperial: false, position: "topleft" }).addTo(map);
    map.pamShapes = backdrop.shapes.map((polygons, index) => {
      if (!polygons.length) return null;
      const shape = L.polygon(polygons, { ...LAND, smoothFactor: 0.5, className: "pam-outline" });
      // Whoever listens next hears of a click on the city's seat.
      shape.on("click", (event) => (event.latlng = L.latLng(backdrop.seats[index])));
      return shape.addTo(map);
    });
    const border = { interactive: false, smoothFactor: 0.5, color: "#51657a", weight: 1.2, fill: false };
    backdrop.borders.forEach((polygons) => L.polygon(polygons, border).addTo(map));
    if (backdrop.borders.length) map.attributionControl.addAttribution("IBGE");
    const bounds = L.latLngBounds(backdrop.seats.concat(backdrop.borders.flat(3)));
    const legendRoom = () => (stripOf(map) || map.getSize().x <= WIDE ? 14 : LEGEND_ROOM);
    const fit = () =>
      map.fitBounds(bounds, { paddingTopLeft: [14, 24], paddingBottomRight: [14, legendRoom()], maxZoom: 11, animate: false });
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

  function paint(map, cities) {
    map.pamShapes.forEach((shape, index) => {
      if (!shape) return;
      const city = cities[index];
      shape.setStyle(city?.shade ? { color: "#fff", weight: 0.5, fillColor: city.shade, fillOpacity: 0.75 } : LAND);
      withTip(shape.unbindTooltip(), city?.tip ?? []);
    });
  }

  function draw(group, content) {
    content.lines.forEach((line) => addLine(group, line, content));
    (content.dots ? content.cities : []).forEach((city) => {
      const options = { icon: cityIcon(city, content.mostCircles), zIndexOffset: 100 * city.units, keyboard: false };
      withTip(L.marker(city.at, options), city.tip).addTo(group);
    });
    addPins(group, content);
    function show(map) {
      paint(map, content.cities);
      const key = addLegend(map, content);
      const rename = () => placeNames(map, content, map.getPane("names"));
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
