/** Coordinates as people type and read them. */

const COORDINATE = String.raw`([NSEW])?\s*([-+−]?\d+(?:\.\d+)?)\s*°?\s*(?:(\d+(?:\.\d+)?)\s*['′]\s*(?:(\d+(?:\.\d+)?)\s*["″])?)?\s*`;
const COORDINATE_PAIRS = [
  new RegExp(`^(?=[NSEW])${COORDINATE}()[,;\\s]*(?=[NSEW])${COORDINATE}()$`, "i"),
  new RegExp(`^${COORDINATE}([NSEW])?\\s*[,;\\s]\\s*${COORDINATE}([NSEW])?$`, "i"),
];

/**
 * The places that two numbers can mean, the likeliest first. On the earth latitude comes first,
 * as on web maps, unless letters or the numbers' sizes say otherwise.
 * @param {string} text @param {boolean} onEarth @returns {XY[]}
 */
export function parsePlace(text, onEarth) {
  const bare = text.trim().replace(/^[([](.*)[)\]]$/, "$1").trim().replaceAll("º", "°").replace(/”|''|’’/g, '"').replaceAll("’", "'");
  // A comma is a decimal mark only where it cannot be what parts the two numbers, or thousands on the plane.
  const spellings = onEarth ? [bare, bare.replace(/(\d),(\d)/g, "$1.$2")] : [bare];
  const found = spellings.flatMap((spelling) => COORDINATE_PAIRS.map((pattern) => pattern.exec(spelling))).find(Boolean);
  if (!found) return [];
  const [first, second] = [found.slice(1, 6), found.slice(6, 11)].map(([before, degrees, minutes, seconds, after]) => {
    const letter = (before || after || "").toUpperCase();
    const size = parseFloat(degrees.replace(/^[-−]/, "")) + Number(minutes ?? 0) / 60 + Number(seconds ?? 0) / 3600;
    return { value: /^[-−]/.test(degrees) || /[SW]/.test(letter) ? -size : size, letter };
  });
  if (!onEarth) return [[first.value, second.value]];
  return [[second, first], [first, second]]
    .filter(([lon, lat]) => !/[NS]/.test(lon.letter) && !/[EW]/.test(lat.letter) && Math.abs(lon.value) <= 180 && Math.abs(lat.value) <= 90)
    .map(([lon, lat]) => [lon.value, lat.value]);
}

/** @param {number} degrees @param {"NS" | "EW"} letters */
export function formatDegrees(degrees, letters) {
  const size = Number(Math.abs(degrees).toFixed(7));
  return size === 0 || size === 180 ? `${size}°` : `${size}°${letters[degrees < 0 ? 1 : 0]}`;
}

/** @param {XY} place @param {boolean} onEarth */
export function formatPlace([x, y], onEarth) {
  return onEarth ? `${formatDegrees(y, "NS")}, ${formatDegrees(x, "EW")}` : `x ${x}, y ${y}`;
}
