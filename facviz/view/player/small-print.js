import { formatNumber, roundDown } from "./numbers.js";
import { dualStride } from "./paint-duals.js";
import { paintText, pathThrough, setFont, strokePath, textBox, wrapped } from "./pen.js";

const NOTE_SIZE = 13.5;
const CREDIT_SIZE = 11;
const CREDIT_LINE = 14;

/** Paint the scale bar, the notes and the credit, and reserve their space. Returns the credit's top.
 * @param {Canvas} canvas @param {number} bottom the top of the legend */
export function paintSmallPrint(canvas, bottom) {
  const { pen, camera, theme, unit, frame } = canvas;
  const { scene } = frame;
  const base = bottom - 12 * unit;
  /** Returns where the text ends. @param {string} text @param {number} size @param {XY} at @param {string} colour */
  const print = (text, size, at, colour) => {
    const box = textBox(canvas, text, size, at);
    paintText(canvas, text, at, colour);
    canvas.reserved.push(box);
    return box[2];
  };
  let used = 0;
  setFont(canvas, NOTE_SIZE);
  if (!scene.isMatrix || camera.onEarth) {
    const { text, right } = paintScaleBar(canvas, base);
    used = print(text, NOTE_SIZE, [right + 6 * unit, base - 3 * unit], theme.ink);
  }
  if (scene.isMatrix && scene.drawing !== "graph") {
    const note = scene.surface === "schematic" ? "Schematic: positions only suggest the costs" : "Costs come from the matrix, not the picture";
    const end = print(note, NOTE_SIZE, [10 * unit, camera.onEarth ? camera.insets.top + 28 * unit : base], theme.muted);
    if (!camera.onEarth) used = end;
  }
  const stride = frame.payments ? dualStride(scene) : 1;
  const detail = stride > 1 && !frame.payments?.ascent.accounts.radius ? `Less detail: 1 dual in ${stride} is drawn` : "";
  setFont(canvas, CREDIT_SIZE);
  const right = camera.width - 8 * unit;
  const room = right - used - 8 * unit;
  const lines = [detail, ...wrapped(pen, scene.credit ?? "", room, " · ")].filter(Boolean).flatMap((text) => wrapped(pen, text, room));
  lines.reverse().forEach((text, line) =>
    print(text, CREDIT_SIZE, [right - pen.measureText(text).width, base + (3 - CREDIT_LINE * line) * unit], theme.muted));
  return bottom - (2 + CREDIT_LINE * lines.length) * unit;
}

/** On the map it is true at the latitude of the middle of the view. @param {Canvas} canvas @param {number} base */
function paintScaleBar(canvas, base) {
  const { pen, camera, theme, unit } = canvas;
  const perDistance = camera.pixelsPerDistance(camera.fromScreen(camera.width / 2, camera.height / 2)[1]);
  const length = roundDown((120 * unit) / perDistance);
  const [left, right, tick] = [12 * unit, 12 * unit + length * perDistance, base - 6 * unit];
  pathThrough(pen, [[left, tick], [left, base], [right, base], [right, tick]]);
  strokePath(canvas, theme.paper, 4.5);
  strokePath(canvas, theme.ink, 1.6);
  canvas.reserved.push([left, tick - 2 * unit, right + 6 * unit, base + 2 * unit]);
  const kilometres = length < 1 ? `${formatNumber(1000 * length)} m` : `${formatNumber(length)} km`;
  return { text: camera.onEarth ? kilometres : formatNumber(length), right };
}
