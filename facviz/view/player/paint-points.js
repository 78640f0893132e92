import { isFinishedPlan, SITE, UNSERVED, WAITING } from "./answer.js";
import { hasRadii } from "./challenge-rules.js";
import { paintClient, paintSite } from "./glyphs.js";
import { isolated, shortName, SPARE_SITE_RANK } from "./labels.js";
import { progressOf } from "./moment.js";
import { formatNumber, formatPrice, formatShare, largest } from "./numbers.js";
import { accountsInPlay, shareFunded } from "./payments.js";
import { clientSpot, isInView, paintMeter, pathRound, pointsOf, siteSpot, spotOf, strokePath, tally } from "./pen.js";

const MOST_ROUND_CLIENTS = 500;
const MOST_CLIENT_LABELS = 32;
const MOST_SITE_LABELS = 40;
const MOST_SITES_PRICED = 16;
const MOST_SPARE_SITES = 400;
/** Sites that are on shrink where they would hide more of the stage than this. */
const MOST_SHARE_HIDDEN = 0.05;
const NARROW_STAGE = 480;

/** Paint the sites with their rings, the clients, and the point in hand. @param {Canvas} canvas */
export function paintPoints(canvas) {
  const { scene } = canvas.frame;
  const answer = canvas.frame.moment.blend < 0.5 ? canvas.frame.before : canvas.frame.after;
  // Among many clients a site has to stand on top, or it is lost.
  const crowded = scene.clients.ids.length > 2 * MOST_CLIENT_LABELS;
  let sites = scene.sites.ids.map((_, row) => row).filter((row) => isInView(canvas, siteSpot(canvas, row)));
  const spare = sites.filter((row) => isSpare(scene, answer, row));
  if (spare.length > MOST_SPARE_SITES) {
    // As glyphs they would hide the plan.
    paintSpecks(canvas, "site", spare, canvas.theme.muted, 1.5);
    tally(canvas, "closed sites", spare.length);
    sites = sites.filter((row) => !isSpare(scene, answer, row));
  }
  if (crowded) paintClients(canvas, answer);
  paintSites(canvas, answer, sites);
  if (!crowded) paintClients(canvas, answer);
  for (const { kind, row, x, y } of canvas.overlay.ghosts) {
    if (row !== null) continue;
    const spot = canvas.camera.toScreen(x, y);
    if (kind === "client") paintClient(canvas, spot, 5.5 * canvas.unit, "waiting");
    else paintSite(canvas, spot, 9 * canvas.unit, scene, SITE.closed);
  }
  if (canvas.overlay.pin) {
    pathRound(canvas.pen, canvas.camera.toScreen(...canvas.overlay.pin), 16 * canvas.unit);
    strokePath(canvas, canvas.theme.focus, 2.5);
  }
  for (const point of [canvas.overlay.selected, canvas.overlay.hovered]) {
    if (!point) continue;
    const [at, gap] = [spotOf(canvas, point), (point.kind === "site" ? 25 : 14) * canvas.unit * Math.max(0.6, canvas.crowding)];
    pathRound(canvas.pen, at, gap);
    strokePath(canvas, canvas.theme.focus, point === canvas.overlay.selected ? 3 : 1.5);
    const name = pointsOf(scene, point.kind).ids[point.row];
    const text = isolated(name);
    const named = canvas.labels.find((label) => label.at[0] === at[0] && label.at[1] === at[1] && label.text.startsWith(shortName(name)));
    if (!named) {
      canvas.labels.push({ text, at, gap, colour: canvas.theme.ink, rank: 0 });
      continue;
    }
    // The point in hand has its name in full.
    [named.text, named.rank] = [text + named.text.slice(shortName(name).length), 0];
    if (point === canvas.overlay.selected) named.gap = Math.max(gap, named.gap);
  }
}

/** What a site costs, where each has one price and not one for every radius. @param {Scene} scene @param {number} site */
function priceOf({ challenge, sites }, site) {
  const price = challenge ? !hasRadii(challenge) && (challenge.prices[site][0] || challenge.spending[site]) : sites.prices?.[site];
  return price ? formatPrice(price) : null;
}

/** A ring that is nearly full must not read as full. @param {number} held @param {number} price */
function heldText(held, price) {
  return formatNumber(held, [2, 3, 4].find((digits) => formatNumber(held, digits) !== formatNumber(price, digits)) ?? 5);
}

/** @param {number} place */
function ordinal(place) {
  return `${place}${["", "st", "nd", "rd"][place] ?? "th"}`;
}

/** The account whose ring each site wears. @param {Frame} frame */
function ringsOf({ payments, moment, scene }) {
  const rings = new Map();
  if (!payments?.ascent.checks || (payments.ascent.accounts.radius && !scene.isMatrix)) return rings;
  for (const account of accountsInPlay(payments.ascent, moment)) rings.set(payments.ascent.accounts.site[account], account);
  return rings;
}

/** Whether a finished plan leaves this site off by choice. @param {Scene} scene @param {Answer} answer @param {number} row */
function isSpare(scene, answer, row) {
  return isFinishedPlan(scene) && answer.states[row] === SITE.closed && scene.sites.status[row] === "candidate";
}

/** @param {Canvas} canvas @param {Answer} answer @param {number[]} visible */
function paintSites(canvas, answer, visible) {
  const { frame, theme, overlay } = canvas;
  const { scene, payments, moment } = frame;
  const size = 9 * canvas.unit * canvas.crowding;
  const rings = ringsOf(frame);
  const on = visible.filter((row) => answer.states[row] === SITE.open).length;
  const roomy = Math.sqrt((MOST_SHARE_HIDDEN * canvas.camera.width * canvas.camera.height) / on) / 2;
  const openSize = Math.min(Math.min(1.35, 1 / canvas.crowding) * size, Math.max(roomy, 2 * canvas.unit));
  const priced = visible.length <= MOST_SITES_PRICED && scene.byHand !== "duals" && !isFinishedPlan(scene);
  // The names of more open sites would hide the plan. They come back on zooming in.
  const namesOpenSites = on <= 2 * MOST_SITE_LABELS && visible.length <= 8 * MOST_SITE_LABELS;
  const brief = canvas.camera.width < NARROW_STAGE;
  /** @param {string} price @param {number} place */
  const paidText = (price, place) => `${brief ? "" : "paid "}${ordinal(place)} (${price})`;
  const faint = { ...canvas, theme: { ...theme, ink: `${theme.muted}b0` } };
  // The sites that are on go last, so that no spare one hides them.
  if (isFinishedPlan(scene)) visible.sort((first, second) => answer.states[first] - answer.states[second]);
  for (const row of visible) {
    const at = siteSpot(canvas, row);
    const state = answer.states[row];
    const account = rings.get(row);
    let [text, colour] = [shortName(scene.sites.ids[row]) + (scene.sites.notes[row] ?? ""), theme.ink];
    const price = priced ? priceOf(scene, row) : null;
    const reserve = scene.ascents.length && !scene.byHand ? `${text} ${price ? paidText(price, 2) : "100%"}` : text;
    const name = text;
    if (payments && account !== undefined && state !== SITE.dropped) {
      const { paid, price: prices } = payments.ascent.accounts;
      const share = shareFunded(frame, account);
      const overpaid = share > 1 + 1e-6;
      const ring = overpaid ? theme.bad : state === SITE.open ? theme.good : theme.money;
      if (share > 0 || visible.length <= MOST_SITE_LABELS) paintMeter(canvas, at, 2 * size, share, ring, payments.opacity);
      if (share > 0) tally(canvas, overpaid ? "overpaid rings" : "rings");
      const ripple = progressOf(moment, paid[account]);
      if (ripple > 0 && ripple < 1) {
        pathRound(canvas.pen, at, size * (2 + 3 * ripple));
        strokePath(canvas, theme.money, 4, 1 - ripple);
      }
      if (overlay.residual) text += `: ${formatNumber(share > 1 - 1e-9 ? 0 : prices[account] * (1 - share), 3)} left`;
      else if (overlay.asking && state === SITE.closed) text += ` ${heldText(payments.held[account], prices[account])} of ${formatNumber(prices[account])}`;
      else if (share > 0 && (payments.audit > 0 || (payments.rising && state === SITE.closed))) text += ` ${formatShare(share)}${price && !brief ? ` of ${formatPrice(prices[account])}` : ""}`;
      else if (price && paid[account] <= moment.told) text += ` ${paidText(formatPrice(prices[account]), paid.filter((step) => step < paid[account]).length + 1)}`;
      if (overpaid) colour = theme.bad;
    }
    if (price && text === name) text += brief ? ` (${price})` : ` costs ${price}`;
    const spare = isSpare(scene, answer, row);
    paintSite(spare ? faint : canvas, at, state === SITE.open ? openSize : (spare ? 0.85 : 1) * size, scene, state, scene.sites.status[row]);
    tally(canvas, ["closed sites", "paid sites", "open sites", "dropped sites"][state]);
    if (visible.length <= MOST_SITE_LABELS || (state === SITE.open && namesOpenSites)) {
      const ringed = scene.ascents.length ? scene.drawing !== "disks" || scene.isMatrix : scene.marks.length + scene.moves.length > 0;
      const gap = size * (ringed ? 2.5 : 1.5);
      canvas.labels.push({ text, at, gap, colour, point: { kind: "site", row }, rank: spare ? SPARE_SITE_RANK : 1, reserve, small: visible.length > 16 });
    }
  }
}

/** Return a function from a client's row to the radius of its dot, which grows with its demand. @param {Canvas} canvas */
export function clientRadii({ frame, unit, crowding }) {
  const { demand } = frame.scene.clients;
  const heaviest = largest(demand);
  const equal = demand.every((each) => each === heaviest);
  return (/** @type {number} */ row) => (equal ? 5.5 : 3.6 + 6.4 * Math.sqrt(demand[row] / heaviest)) * unit * Math.max(0.6, crowding);
}

/** @param {Canvas} canvas @param {Answer} answer */
function paintClients(canvas, answer) {
  const { scene, payments } = canvas.frame;
  const { pen, theme, unit } = canvas;
  /** @type {Record<string, number[]>} */
  const groups = { served: [], waiting: [], unserved: [] };
  for (let row = 0; row < answer.assignment.length; row++) {
    if (scene.edges[row]?.length || !isInView(canvas, clientSpot(canvas, row))) continue;
    const site = answer.assignment[row];
    const hasShare = site < 0 && answer.shares.size > 0 && largest(answer.shares.get(row)?.values() ?? []) > 0;
    groups[site === UNSERVED && !hasShare ? "unserved" : site === WAITING && !hasShare ? "waiting" : "served"].push(row);
  }
  const visible = groups.served.length + groups.waiting.length + groups.unserved.length;
  const heaviest = largest(scene.clients.demand);
  const equal = scene.clients.demand.every((demand) => demand === heaviest);
  const radiusOf = clientRadii(canvas);
  const sitesAt = new Map(visible > MOST_ROUND_CLIENTS || scene.sites.ids.length > 4 * MOST_ROUND_CLIENTS ? [] : scene.sites.ids.map((_, row) => [siteSpot(canvas, row).join(), row]));
  for (const [state, colour] of /** @type {const} */ ([["served", theme.ink], ["waiting", theme.dual], ["unserved", theme.bad]])) {
    if (groups[state].length) tally(canvas, `${state} clients`, groups[state].length);
    if (visible > MOST_ROUND_CLIENTS) {
      paintSpecks(canvas, "client", groups[state], colour, visible > 10 * MOST_ROUND_CLIENTS ? 1.5 : 3);
      continue;
    }
    for (const row of groups[state]) {
      const at = clientSpot(canvas, row);
      // A client that stands on a site must not hide it, nor repeat its name.
      const site = sitesAt.get(at.join());
      const size = site === undefined ? radiusOf(row) : 3.4 * unit * Math.max(0.6, canvas.crowding);
      paintClient(canvas, at, size, state);
      if (site !== undefined && scene.sites.ids[site] === scene.clients.ids[row]) continue;
      const major = !equal && scene.clients.demand[row] > 0.1 * heaviest;
      if (visible <= MOST_CLIENT_LABELS || (major && visible <= 4 * MOST_CLIENT_LABELS)) {
        const showsMoney = payments?.ascent.accounts.radius && visible <= 8;
        const text = shortName(scene.clients.ids[row]) + (showsMoney ? ` pays ${formatNumber(payments.duals[row], 3)}` : "");
        canvas.labels.push({ text, at, gap: (site === undefined ? size : 16 * unit) + 2 * unit, colour: theme.muted, point: { kind: "client", row }, rank: 5, small: visible > 8 });
      }
    }
  }
  pen.globalAlpha = 1;
}

/** One small square for each patch of the screen that holds a point. @param {Canvas} canvas @param {"client" | "site"} kind @param {number[]} rows @param {string} colour @param {number} size */
function paintSpecks({ pen, camera, spots }, kind, rows, colour, size) {
  const across = Math.ceil((camera.width + 40) / size);
  const taken = new Uint8Array(across * Math.ceil((camera.height + 40) / size));
  pen.fillStyle = colour;
  pen.globalAlpha = 0.75;
  for (const row of rows) {
    const [left, top] = [spots[kind][2 * row], spots[kind][2 * row + 1]];
    const patch = Math.floor((top + 20) / size) * across + Math.floor((left + 20) / size);
    if (!taken[patch]) pen.fillRect(left - size / 2, top - size / 2, size, size);
    taken[patch] = 1;
  }
}
