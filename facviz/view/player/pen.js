/** Strokes and shapes that every painter uses. Widths are in design pixels. */

/** @param {Canvas} canvas @param {PointRef} point @returns {XY} */
export function spotOf({ spots }, { kind, row }) {
  return [spots[kind][2 * row], spots[kind][2 * row + 1]];
}

/** @param {Canvas} canvas @param {number} row */
export const clientSpot = (canvas, row) => spotOf(canvas, { kind: "client", row });
/** @param {Canvas} canvas @param {number} row */
export const siteSpot = (canvas, row) => spotOf(canvas, { kind: "site", row });

/** @param {Scene} scene @param {PointKind} kind */
export function pointsOf(scene, kind) {
  return kind === "client" ? scene.clients : scene.sites;
}

/** The height of the one horizontal line that all the points are on, or null. @param {Scene} scene */
export function commonLine({ clients, sites }) {
  const level = sites.y[0];
  const onIt = clients.y.length + sites.y.length > 2 && [clients, sites].every(({ y }) => y.every((each) => each === level));
  return onIt ? level : null;
}

/** @param {Canvas} canvas @param {XY} spot */
export function isInView({ camera }, [left, top], margin = 20) {
  return left > -margin && top > -margin && left < camera.width + margin && top < camera.height + margin;
}

/** @param {Canvas} canvas @param {string} what */
export function tally({ drawn }, what, howMany = 1) {
  drawn[what] = (drawn[what] ?? 0) + howMany;
}

/** @param {Pick<Canvas, "pen" | "unit">} canvas @param {string} colour @param {number} width @param {number[]} dashes */
export function strokePath({ pen, unit }, colour, width, opacity = 1, dashes = []) {
  pen.strokeStyle = colour;
  pen.lineWidth = width * unit;
  pen.globalAlpha = opacity;
  pen.setLineDash(dashes.map((length) => length * unit));
  pen.stroke();
  pen.globalAlpha = 1;
}

/** @param {Pick<Canvas, "pen">} canvas @param {string} colour */
export function fillPath({ pen }, colour, opacity = 1) {
  pen.fillStyle = colour;
  pen.globalAlpha = opacity;
  pen.fill("evenodd");
  pen.globalAlpha = 1;
}

/** Begin a path through these points. NaN lifts the pen. @param {Pen} pen @param {XY[]} points */
export function pathThrough(pen, points) {
  pen.beginPath();
  let down = false;
  for (const [left, top] of points) {
    const lifted = Number.isNaN(left);
    if (!lifted) pen[down ? "lineTo" : "moveTo"](left, top);
    down = !lifted;
  }
}

/** @param {Pen} pen @param {XY} centre @param {number} radius pixels */
export function pathRound(pen, [left, top], radius) {
  pen.beginPath();
  pen.arc(left, top, radius, 0, 2 * Math.PI);
}

/** @param {XY} from @param {XY} to @param {number} share @returns {XY} */
export function along(from, to, share) {
  return [from[0] + (to[0] - from[0]) * share, from[1] + (to[1] - from[1]) * share];
}

/** A line, or an arc that bows upwards where points share one line. @param {Canvas} canvas @param {XY} from @param {XY} to @returns {XY[]} */
export function routeBetween({ frame }, from, to) {
  const width = to[0] - from[0];
  if (frame.scene.drawing !== "arcs" || Math.abs(to[1] - from[1]) > 0.02 * Math.abs(width)) return [from, to];
  return Array.from({ length: 25 }, (_, index) => {
    const angle = (Math.PI * index) / 24;
    const [left, top] = along(from, to, (1 - Math.cos(angle)) / 2);
    return [left, top - 0.36 * Math.abs(width) * Math.sin(angle)];
  });
}

/** @param {Canvas} canvas @param {XY[]} route @param {string} colour @param {number} gap pixels left free before the end */
export function paintArrowHead(canvas, route, colour, opacity = 1, gap = 14 * canvas.unit) {
  const end = route[route.length - 1];
  const from = route.findLast(([left, top]) => Math.hypot(end[0] - left, end[1] - top) > 1.5 * gap);
  if (!from) return;
  const length = Math.hypot(end[0] - from[0], end[1] - from[1]);
  const tip = along(end, from, gap / length);
  const [left, top] = along(end, from, (gap + 13 * canvas.unit) / length);
  const [across, down] = [(top - tip[1]) * 0.45, (tip[0] - left) * 0.45];
  pathThrough(canvas.pen, [tip, [left + across, top + down], [left - across, top - down]]);
  fillPath(canvas, colour, opacity);
}

/** A ring round a point, filled clockwise from the top. @param {Pick<Canvas, "pen" | "unit" | "theme">} canvas @param {XY} spot @param {number} radius @param {number} share @param {string} colour */
export function paintMeter(canvas, spot, radius, share, colour, opacity = 1) {
  const width = Math.max(2, (0.3 * radius) / canvas.unit);
  pathRound(canvas.pen, spot, radius);
  strokePath(canvas, canvas.theme.border, width, 0.55 * opacity);
  if (share <= 0) return;
  canvas.pen.beginPath();
  canvas.pen.arc(spot[0], spot[1], radius, -Math.PI / 2, (2 * Math.min(1, share) - 0.5) * Math.PI);
  strokePath(canvas, colour, width, opacity);
}

/** @param {Pick<Canvas, "pen" | "unit" | "theme">} canvas @param {number} size @param {number | string} weight */
export function setFont({ pen, unit, theme }, size, weight = 400) {
  pen.font = `${weight} ${size * unit}px ${theme.font}`;
  pen.textBaseline = "middle";
  pen.textAlign = "left";
}

/** Text with a rim of paper, so that it reads over any line. @param {Pick<Canvas, "pen" | "unit" | "theme">} canvas @param {string} text @param {XY} spot @param {string} colour */
export function paintText({ pen, unit, theme }, text, [left, top], colour, opacity = 1) {
  pen.globalAlpha = opacity;
  pen.setLineDash([]);
  pen.strokeStyle = theme.paper;
  pen.lineWidth = 3.5 * unit;
  pen.strokeText(text, left, top);
  pen.fillStyle = colour;
  pen.fillText(text, left, top);
  pen.globalAlpha = 1;
}

/** The space that a text takes in the current font. @param {Pick<Canvas, "pen" | "unit">} canvas @param {string} text @param {number} size @param {XY} spot @returns {Box} */
export function textBox({ pen, unit }, text, size, [left, middle]) {
  return [left, middle - (size * unit) / 2, left + pen.measureText(text).width, middle + (size * unit) / 2];
}

/** @param {Pen} pen @param {string} text @param {number} width */
export function wrapped(pen, text, width, separator = " ") {
  const lines = [""];
  for (const word of text.split(separator)) {
    const longer = lines.at(-1) ? lines.at(-1) + separator + word : word;
    if (longer !== word && pen.measureText(longer).width > width) lines.push(word);
    else lines[lines.length - 1] = longer;
  }
  return lines;
}
