import { mercator } from "./camera.js";
import { TOWN_RANK } from "./labels.js";
import { clamp, formatNumber, roundDown } from "./numbers.js";
import { along, clientSpot, fillPath, isInView, pathThrough, siteSpot, strokePath } from "./pen.js";
import { formatDegrees } from "./places.js";

const MOST_LINKS_SHOWN = 150;
const MOST_LINKS_LABELLED = 14;
const MOST_TOWNS_LABELLED = 24;
const PIXELS_BETWEEN_TOWNS = 75;

/** Paint what lies under the run: outlines and a graticule on the earth, a grid on the plane. @param {Canvas} canvas */
export function paintBasemap(canvas) {
  const { pen, camera, theme, frame, basemap } = canvas;
  const hasSea = basemap && showsSea(camera, basemap);
  pen.fillStyle = hasSea ? theme.water : basemap ? theme.land : theme.paper;
  pen.fillRect(0, 0, camera.width, camera.height);
  if (hasSea) paintOutlines(canvas, basemap.outlines);
  if (basemap) paintGraticule(canvas);
  else if (frame.scene.surface === "plane") paintGrid(canvas);
}

/** Closer in, the outline's error would put whole districts in the sea.
 * @param {import("./camera.js").Camera} camera @param {Basemap} basemap */
export function showsSea(camera, { leastKmPerPixel }) {
  return camera.pixelsPerDistance(camera.fromScreen(camera.width / 2, camera.height / 2)[1]) * leastKmPerPixel <= 1;
}

/** Whether a view has left a basemap, or is so small a part of it that more towns would show.
 * @param {number[]} view @param {Basemap} basemap */
export function needsRegion([west, south, east, north], { box, complete }) {
  const [width, offset] = [box[2] - box[0], (west + east - box[0] - box[2]) / 2];
  const isAcross = width >= 360 || Math.abs(offset - 360 * Math.round(offset / 360)) <= (width - (east - west)) / 2;
  const isInside = isAcross && south >= box[1] && north <= box[3];
  return !isInside || (!complete && east - west < width / 7);
}

/** Offer the names of the largest towns in view that keep their distance. @param {Canvas} canvas */
export function labelTowns(canvas) {
  const { basemap, camera, theme, unit } = canvas;
  // On a plan the largest towns come before the sites' names, and in a run after them.
  const isPlan = canvas.frame.scene.steps.length === 1;
  /** @type {XY[]} */
  const taken = [];
  basemap?.towns.names.some((text, row) => {
    const at = camera.toScreen(basemap.towns.x[row], basemap.towns.y[row]);
    if (!isInView(canvas, at, 0) || at[1] < camera.insets.top + 26 * unit || taken.some(([left, top]) => Math.hypot(left - at[0], 1.6 * (top - at[1])) < PIXELS_BETWEEN_TOWNS * unit)) return false;
    canvas.labels.push({ text, at, gap: 0, colour: theme.muted, rank: taken.length < 3 && isPlan ? 0.8 : TOWN_RANK, small: true, town: true });
    return taken.push(at) >= MOST_TOWNS_LABELLED;
  });
}

/** The meridians and parallels in view, each with its label and that label's place.
 * @param {Canvas} canvas @returns {{ends: XY[], text: string, at: XY}[]} */
function graticuleOf({ camera, unit }) {
  const [[west], [, south, , north]] = [camera.under(0, 0), camera.bounds];
  const widest = (260 * unit) / camera.scale;
  const spacing = widest >= 30 ? 30 : roundDown(widest);
  /** @type {ReturnType<typeof graticuleOf>} */
  const lines = [];
  for (let step = Math.ceil(west / spacing); (step * spacing - west) * camera.scale < camera.width; step++) {
    const [lon, left] = [step * spacing, (step * spacing - west) * camera.scale];
    const text = formatDegrees(lon - 360 * Math.round(lon / 360), "EW");
    lines.push({ ends: [[left, 0], [left, camera.height]], text, at: [left + 3 * unit, camera.insets.top + 9 * unit] });
  }
  for (let step = Math.ceil(Math.max(south, -89) / spacing); step * spacing < Math.min(north, 89); step++) {
    const [, top] = camera.toScreen(0, step * spacing);
    lines.push({ ends: [[0, top], [camera.width, top]], text: formatDegrees(step * spacing, "NS"), at: [4 * unit, top - 7 * unit] });
  }
  return lines;
}

/** @param {Canvas} canvas */
function paintGraticule(canvas) {
  for (const { ends } of graticuleOf(canvas)) {
    pathThrough(canvas.pen, ends);
    strokePath(canvas, canvas.theme.border, 1, 0.45);
  }
}

/** There are none on the plane, nor behind the veil of a proof. @param {Canvas} canvas */
export function graticuleLabels(canvas) {
  return canvas.basemap && !canvas.overlay.marks.length ? graticuleOf(canvas) : [];
}

/** @param {Canvas} canvas */
function paintGrid(canvas) {
  const { pen, camera, theme } = canvas;
  const spacing = roundDown((120 * canvas.unit) / camera.scale);
  const [left, top] = camera.under(0, 0);
  const first = camera.place(Math.floor(left / spacing) * spacing, Math.ceil(top / spacing) * spacing);
  const pixels = spacing * camera.scale;
  pen.beginPath();
  for (let line = 0; line < Math.max(camera.width, camera.height) / pixels + 2; line++) {
    pen.moveTo(first[0] + line * pixels, 0);
    pen.lineTo(first[0] + line * pixels, camera.height);
    pen.moveTo(0, first[1] + line * pixels);
    pen.lineTo(camera.width, first[1] + line * pixels);
  }
  strokePath(canvas, theme.grid, 1);
}

/** @type {Map<string, {points: XY[], box: number[]}>} */
const projectedRings = new Map();

/** Undo the polyline encoding of view/maps/basemap.py. @param {string} encoded */
function numbersIn(encoded) {
  const numbers = [];
  for (let index = 0, bits = 0, shift = 0; index < encoded.length; index++) {
    const code = encoded.charCodeAt(index) - 63;
    bits |= (code & 31) << shift;
    shift += 5;
    if (code >= 32) continue;
    numbers.push(bits & 1 ? ~(bits >> 1) : bits >> 1);
    bits = shift = 0;
  }
  return numbers;
}

/** @param {string} encoded */
function ringOf(encoded) {
  let ring = projectedRings.get(encoded);
  if (!ring) {
    const packed = numbersIn(encoded);
    /** @type {XY[]} */
    const points = [];
    for (let index = 0, lon = 0, lat = 0; index < packed.length; index += 2) {
      lon += packed[index];
      lat += packed[index + 1];
      points.push([lon / 100, mercator(lat / 100)]);
    }
    const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
    ring = { points, box: [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)] };
    projectedRings.set(encoded, ring);
  }
  return ring;
}

/** @param {Canvas} canvas @param {string[]} outlines */
function paintOutlines(canvas, outlines) {
  const { pen, camera, theme } = canvas;
  const [west, north] = camera.under(0, 0);
  const [east, south] = camera.under(camera.width, camera.height);
  /** @type {XY[][]} */
  const visible = [];
  for (const { points, box } of outlines.map(ringOf)) {
    if (box[1] > north || box[3] < south) continue;
    for (let lap = Math.ceil((west - box[2]) / 360); box[0] + 360 * lap < east; lap++) {
      visible.push(points.map(([x, y]) => camera.place(x + 360 * lap, y)));
    }
  }
  // All the land goes down first, so that a country inside another keeps its border.
  for (const stage of ["land", "borders"]) {
    for (const ring of visible) {
      pathThrough(pen, ring);
      pen.closePath();
      if (stage === "land") fillPath(canvas, theme.land);
      else strokePath(canvas, theme.border, 1);
    }
  }
}

/** The links of a small matrix, with their costs. @param {Canvas} canvas */
export function paintMatrixLinks(canvas) {
  const { matrix, drawing, surface, clients, sites } = canvas.frame.scene;
  if (!matrix || (surface !== "schematic" && matrix.cost.length > clients.ids.length * sites.ids.length * 0.8) || drawing === "graph" || matrix.cost.length > MOST_LINKS_SHOWN) return;
  matrix.cost.forEach((cost, row) => {
    const ends = [clientSpot(canvas, matrix.client[row]), siteSpot(canvas, matrix.site[row])];
    pathThrough(canvas.pen, ends);
    strokePath(canvas, canvas.theme.border, 1, clamp(12 / matrix.cost.length, 0.3, 0.9));
    if (drawing !== "disks" && matrix.cost.length <= MOST_LINKS_LABELLED) {
      const at = along(ends[0], ends[1], 0.42);
      canvas.labels.push({ text: formatNumber(cost), at, gap: 0, colour: canvas.theme.muted, rank: 5, small: true });
    }
  });
}
