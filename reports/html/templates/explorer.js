// Paints a layer that reports/html/explorer.py packed, and reads its value under the pointer.
const panel = document.querySelector("#explorer");
const data = JSON.parse(panel.querySelector("[type='application/json']").textContent);
const [layerChoice, bandChoice] = panel.querySelectorAll("select");
const canvas = panel.querySelector("canvas");
const cursor = panel.querySelector(".frame i");
const [valueText, placeText] = panel.querySelector("output").children;
const [lowText, ramp, highText] = panel.querySelector(".key").children;
const heights = data.heights && (await unpack(data.heights));
const veiled = data.veiled && (await unpack(data.veiled));
let shown;
let place = { across: 0.5, down: 0.5 };

async function unpack(layer) {
  const deflated = Uint8Array.from(atob(layer.cells), (letter) => letter.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const levels = new Uint8Array(await new Response(stream).arrayBuffer());
  for (let i = 1; i < levels.length; i++) levels[i] += levels[i - 1];
  return levels;
}

// No more decimals than the packing keeps.
function written(value) {
  const decimals = Math.min(Math.max(Math.ceil(-Math.log10(shown.step) - 0.3), 0), shown.layer.unit ? 1 : 3);
  return value.toFixed(decimals).replace("-", "−");
}

async function paint() {
  const layer = data.layers[layerChoice.selectedIndex];
  [...bandChoice.options].forEach((option, band) => (option.disabled = !layer.ranges[band]));
  if (!shown || !layer.ranges[bandChoice.selectedIndex]) {
    bandChoice.selectedIndex = layer.ranges.findLastIndex(Boolean);
  }
  const levels = await (layer.levels ??= unpack(layer));
  if (layer !== data.layers[layerChoice.selectedIndex]) return;
  const band = bandChoice.selectedIndex;
  const [[height, width], [least, step], [low, high]] = [layer.shape, layer.ranges[band], layer.limits[band]];
  const cells = levels.subarray(band * height * width, (band + 1) * height * width);
  shown = { layer, cells, step, valueOf: (level) => least + (level - 1) * step };
  const palette = data.palettes[layer.palette];
  const colours = palette.map((_, level) => {
    const share = Math.min(Math.max((shown.valueOf(level) - low) / (high - low), 0), 1);
    return [...palette[Math.round(255 * share)], level ? 255 : 0];
  });
  const image = new ImageData(width, height);
  const paled = colours.map((colour) => colour.map((part, i) => (i < 3 ? part + data.veil.strength * (255 - part) : part)));
  cells.forEach((level, index) => {
    const centre = { across: ((index % width) + 0.5) / width, down: (Math.floor(index / width) + 0.5) / height };
    image.data.set((isVeiled(centre) ? paled : colours)[level], 4 * index);
  });
  Object.assign(canvas, { width, height }).getContext("2d").putImageData(image, 0, 0);
  const stops = palette.filter((_, index) => index % 15 === 0).map((colour) => `rgb(${colour})`);
  ramp.style.background = `linear-gradient(to right, ${stops})`;
  lowText.textContent = `≤ ${written(low)}`;
  highText.textContent = `≥ ${written(high)} ${layer.unit}`;
  read();
}

const wrapped = (degrees) => degrees - 360 * Math.round(degrees / 360);

function interpolated(lattice) {
  const last = lattice.length - 1;
  const [row, column] = [place.down, place.across].map((share) => Math.floor(share * last));
  const [down, across] = [place.down * last - row, place.across * last - column];
  const corners = [row, row + 1].flatMap((each) => lattice[each].slice(column, column + 2));
  if (corners.includes(null)) return NaN;
  const weights = [(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across];
  return wrapped(corners.reduce((sum, corner, i) => sum + weights[i] * wrapped(corner - corners[0]), corners[0]));
}

function levelAt(cells, [height, width], { across, down } = place) {
  return cells[Math.floor(down * height) * width + Math.floor(across * width)];
}

function isVeiled(where) {
  return veiled && levelAt(veiled, data.veiled.shape, where);
}

function elevationText() {
  const level = heights && levelAt(heights, data.heights.shape);
  if (!level) return "";
  const [least, step] = data.heights.ranges[0];
  return ` · ≈ ${10 * Math.round((least + (level - 1) * step) / 10)} m`.replace("-", "−");
}

function read() {
  const level = levelAt(shown.cells, shown.layer.shape);
  valueText.textContent = level ? `${written(shown.valueOf(level))} ${shown.layer.unit}` : data.noData;
  const angles = data.lattice.map(interpolated);
  const named = angles.map((angle, axis) => `${Math.abs(angle).toFixed(3)}°${["NS", "EW"][axis][+(angle < 0)]}`);
  placeText.textContent = angles.some(Number.isNaN) ? "" : named.join(" ") + elevationText();
  if (level && isVeiled(place)) placeText.textContent += ` · ${data.veil.text}`;
  cursor.hidden = false;
  Object.assign(cursor.style, { left: `${100 * place.across}%`, top: `${100 * place.down}%` });
}

function moveTo(across, down) {
  const inside = (share) => Math.min(Math.max(share, 0), 0.9999);
  place = { across: inside(across), down: inside(down) };
  if (shown) read();
}

for (const kind of ["pointermove", "pointerdown"]) {
  canvas.addEventListener(kind, (event) => moveTo(event.offsetX / canvas.clientWidth, event.offsetY / canvas.clientHeight));
}
canvas.addEventListener("keydown", (event) => {
  const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (!move) return;
  moveTo(place.across + move[0] / 100, place.down + move[1] / 100);
  event.preventDefault();
});
panel.addEventListener("change", paint);
paint();
