// Sorts and filters the table of stations, and draws the chosen one.
const panel = document.querySelector("#station-table");
const { unit, series } = JSON.parse(panel.querySelector("[type='application/json']").textContent);
const body = panel.querySelector("tbody");
const rows = [...body.rows];
const headers = [...panel.querySelectorAll("thead th")];
const svg = panel.querySelector("svg");
const plot = { left: 40, right: 314, top: 24, bottom: 212 };

function sortKey(row, column) {
  const text = row.cells[column].textContent;
  return column ? parseFloat(text.replace("−", "-")) : text;
}

function sortBy(column) {
  const was = headers[column].getAttribute("aria-sort");
  const descending = was ? was === "ascending" : column > 0;
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
  const compare = column ? (a, b) => a - b : collator.compare;
  const keyed = rows.map((row) => [sortKey(row, column), row]);
  // Unknown values stay last in both directions.
  keyed.sort(([a], [b]) => Number.isNaN(a) - Number.isNaN(b) || (descending ? compare(b, a) : compare(a, b)) || 0);
  for (const [, row] of keyed) body.append(row);
  for (const header of headers) header.removeAttribute("aria-sort");
  headers[column].setAttribute("aria-sort", descending ? "descending" : "ascending");
  panel.querySelector(".scroll").scrollTop = 0;
}

function add(tag, attributes, text = "") {
  const element = document.createElementNS(svg.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  svg.append(element);
}

function tickStep(highest) {
  const power = 10 ** Math.floor(Math.log10(highest / 5));
  return power * [1, 2, 5, 10].find((factor) => factor * power * 5 >= highest);
}

function draw(index) {
  const shown = Object.entries(series).filter(([, stations]) => stations[index]);
  const highest = Math.max(1, ...shown.flatMap(([, stations]) => stations[index]));
  const step = tickStep(highest);
  const ticks = Math.ceil(highest / step);
  const x = (month) => plot.left + ((month + 0.5) / 12) * (plot.right - plot.left);
  const y = (value) => plot.bottom - (value / (ticks * step)) * (plot.bottom - plot.top);
  svg.replaceChildren();
  for (let tick = 0; tick <= ticks; tick++) {
    const height = y(tick * step);
    add("path", { d: `M${plot.left} ${height}H${plot.right}`, class: "rule" });
    add("text", { x: plot.left - 6, y: height + 4, "text-anchor": "end" }, +(tick * step).toFixed(2));
  }
  for (let month = 0; month < 12; month++) {
    add("text", { x: x(month), y: plot.bottom + 15, "text-anchor": "middle" }, month + 1);
  }
  add("text", { x: 2, y: 11 }, unit);
  add("text", { x: x(5.5), y: plot.bottom + 32, "text-anchor": "middle" }, svg.dataset.month);
  for (const [variable, stations] of shown) {
    const [observed, predicted] = [stations[index].slice(0, 12), stations[index].slice(12)];
    const pen = (month) => ((predicted[month - 1] ?? null) === null ? "M" : "L");
    const steps = predicted.map((value, month) => (value === null ? "" : `${pen(month)}${x(month)} ${y(value)}h0`));
    add("path", { d: steps.join(""), class: `line ${variable}` });
    observed.forEach((value, month) => {
      if (value !== null) add("circle", { cx: x(month), cy: y(value), r: 3, class: variable });
    });
  }
}

function choose(row) {
  const earlier = body.querySelector(".chosen");
  earlier?.classList.remove("chosen");
  earlier?.setAttribute("tabindex", -1);
  row.classList.add("chosen");
  row.tabIndex = 0;
  panel.querySelector("h4").replaceChildren(...row.cells[0].cloneNode(true).childNodes);
  draw(rows.indexOf(row));
}

headers.forEach((header, column) => header.addEventListener("click", () => sortBy(column)));
body.addEventListener("focusin", (event) => choose(event.target.closest("tr")));
body.addEventListener("keydown", (event) => {
  const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!move) return;
  const visible = [...body.rows].filter((row) => !row.hidden);
  visible[visible.indexOf(event.target) + move]?.focus();
  event.preventDefault();
});
panel.querySelector("input")?.addEventListener("input", (event) => {
  const sought = event.target.value.trim().toLowerCase();
  for (const row of rows) row.hidden = !row.cells[0].textContent.toLowerCase().includes(sought);
  const first = body.querySelector("tr:not([hidden])");
  if (first) choose(first);
});
choose(rows[0]);
