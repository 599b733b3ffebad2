// The atlas's maps, search and table of places. Names only ever go into textContent.
(function () {
  const MOST_FOUND = 12;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const rows = all(".comparison tbody tr");
  const linkOf = (row) => row.querySelector("a");

  function drawMap(figure) {
    const content = JSON.parse(figure.querySelector("script").textContent);
    // On a phone one finger scrolls the page, and two move the map.
    const map = L.map(figure.querySelector(".map"), { zoomSnap: 0.1, maxZoom: 15, dragging: !L.Browser.mobile });
    pamMap.prepare(map.setView([0, 0], 1), figure.id === "brazil" ? pamBrazil : backdropOf(figure, content));
    pamMap.draw(L.featureGroup().addTo(map), content);
    rows.filter((row) => figure.id === "brazil" && row.dataset.level === "region")
      .forEach((row, index) => map.pamShapes[index].on("click", () => linkOf(row).click()));
  }

  // The neighbours come last among the cities, and get no outline.
  function backdropOf(figure, content) {
    return {
      seats: content.cities.map((city) => city.at),
      shapes: figure.dataset.ids.split(" ").map((id) => pamOutlines.cities[id]),
      borders: document.querySelector("h1").dataset.regions.split("|").map((name) => pamOutlines.regions[name]),
      style: "",
    };
  }

  // A state's maps are slow to draw on a phone, so each waits until it is near the screen.
  function drawMapsWhenNeeded() {
    const waiting = new Set(all("figure"));
    const draw = (figure) => waiting.delete(figure) && drawMap(figure);
    const near = new IntersectionObserver(
      (seen) => seen.forEach((entry) => entry.isIntersecting && draw(entry.target)), { rootMargin: "600px" });
    waiting.forEach((figure) => near.observe(figure));
    addEventListener("beforeprint", () => waiting.forEach(draw));
  }

  const fold = (name) => name.normalize("NFD").toLowerCase().replace(/[^a-z0-9]/g, "");

  function setUpSearch(input, list) {
    const names = rows.flatMap((row, index) => [
      ...pamCities[index].map((name) => ({ name, row, note: linkOf(row).textContent })),
      { name: linkOf(row).textContent, row, note: "" },
    ]).map((entry) => ({ ...entry, folded: fold(entry.name) }));
    function show() {
      const typed = fold(input.value);
      const rank = ({ folded, row }) =>
        [folded === typed || folded + fold(row.dataset.uf) === typed, folded.startsWith(typed), folded.includes(typed)]
          .indexOf(true);
      const found = names.filter((entry) => typed && rank(entry) >= 0).sort((a, b) => rank(a) - rank(b));
      list.replaceChildren(...found.slice(0, MOST_FOUND).map(({ name, row, note }) => {
        const [item, link] = [document.createElement("li"), linkOf(row).cloneNode()];
        link.textContent = name;
        item.append(link, row.querySelector("small").textContent.replace(" \u00b7", ` ${note} \u00b7`));
        return item;
      }));
      if (typed && !found.length) list.appendChild(document.createElement("li")).textContent = list.dataset.none;
    }
    input.addEventListener("input", show);
    input.form.addEventListener("submit", (event) => {
      event.preventDefault();
      // Enter must not choose among namesakes, such as the five towns called Bom Jesus.
      const pages = new Set([...list.querySelectorAll("a")].map((link) => link.href));
      if (pages.size === 1) list.querySelector("a").click();
    });
    show();
  }

  function setUpFilters(level, uf) {
    const show = () => rows.forEach((row) => {
      row.hidden = row.dataset.level !== level.value || (uf.value !== "" && row.dataset.uf !== uf.value);
    });
    uf.addEventListener("change", () => uf.value && level.value === "state" && (level.value = "region"));
    [level, uf].forEach((choice) => choice.addEventListener("change", show));
    addEventListener("pageshow", show);
    show();
  }

  function sortBy(heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    all(".comparison th").forEach((other) => (other.ariaSort = null));
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const value = (row) => Number(row.cells[heading.cellIndex].dataset.value) || 0;
    const order = (a, b) => value(a) - value(b) || linkOf(a).textContent.localeCompare(linkOf(b).textContent, "pt");
    rows[0].parentElement.append(...[...rows].sort((a, b) => sign * order(a, b)));
  }

  // A browser does not download JSON from a disk: it would show its text.
  function showPath(event) {
    event.preventDefault();
    const { host, pathname, parentElement } = event.target;
    const [note, path] = [parentElement.nextElementSibling, decodeURIComponent(host ? `//${host}${pathname}` : pathname)];
    const isWindows = host || /^\/[a-z]:/i.test(path);
    note.querySelector("code").textContent = isWindows ? path.replace(/^\/(?=\w)/, "").replaceAll("/", "\\") : path;
    note.hidden = false;
  }

  if (location.protocol === "file:") all('a[href$=".json"]').forEach((link) => link.addEventListener("click", showPath));
  const [city, found, level, uf] = ["city", "found", "level", "uf"].map((id) => document.getElementById(id));
  if (city) {
    setUpSearch(city, found);
    setUpFilters(level, uf);
  }
  all(".comparison th").forEach((heading) => heading.addEventListener("click", () => sortBy(heading)));
  drawMapsWhenNeeded();
})();
