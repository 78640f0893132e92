import { needsRegion, showsSea } from "./basemap.js";
import { button, element, icon, setName, setText } from "./dom.js";
import { isolated } from "./labels.js";
import { pointsOf } from "./pen.js";
import { formatPlace, parsePlace } from "./places.js";

const MOST_POINTS_FOUND = 5;
const MS_BEFORE_ASKING = 350;
/** The width of the view round a place that was searched for. */
const SEARCH_VIEW_KM = 30;

/** @typedef {{label: string, place: XY, point?: PointRef}} Match */

/** Finding one's way on a stage: zoom, reset, search, layers and the street map. */
export class Navigation {
  /** Asks the server for towns. A saved page has no server. @type {((request: MapRequest) => void) | null} */
  ask = null;
  /** @type {MapRequest} */
  #request = {};
  /** @type {MapData | undefined} */
  #data;
  /** @type {Scene | null} */
  #scene = null;
  #timers = { search: 0, region: 0 };
  #viewKey = "";
  #wantsFirst = false;
  #query = element("input");
  #matches = element("div", "matches");
  #searchMenu = element("div", "menu", this.#query, this.#matches);
  #layerMenu = element("div", "menu");
  #find = button("Find a place", () => this.#open(this.#searchMenu), icon("search"));
  #layers = button("Layers", () => this.#open(this.#layerMenu), icon("layers"));
  #offer = button("Show the street map", () => this.onTiles(true));

  /**
   * @param {import("./stage.js").Stage} stage
   * @param {(point: PointRef) => void} onFound @param {(on: boolean) => void} onTiles
   */
  constructor(stage, onFound, onTiles) {
    this.stage = stage;
    this.onFound = onFound;
    this.onTiles = onTiles;
    /** @param {number} factor */
    const zoom = (factor) => () => {
      stage.camera.zoom(factor);
      stage.invalidate();
    };
    this.element = element("div", "group view", this.#find, this.#layers,
      button("Zoom in", zoom(1.5), icon("plus")),
      button("Zoom out", zoom(1 / 1.5), icon("minus")),
      button("Show all points", () => this.#scene && stage.fit(this.#scene), icon("fit")),
      this.#searchMenu, this.#layerMenu);
    this.#offer.className = "offer";
    this.#offer.title = "Loads map tiles from the internet. The choice is remembered.";
    this.#offer.hidden = true;
    stage.element.append(this.#offer);
    setName(this.#query, "Place, name or coordinates");
    this.#query.addEventListener("input", () => this.#search(MS_BEFORE_ASKING));
    this.#query.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") this.close();
      if (key === "Enter") this.#search(0, true);
    });
    this.close();
  }

  /** Whether an answer from the server is on its way. */
  get busy() {
    return Boolean(this.ask) && (this.#request.search ?? "") !== (this.#data?.found?.query ?? "");
  }

  /** @param {Scene} scene @param {MapData | undefined} data */
  load(scene, data) {
    [this.#scene, this.#data] = [scene, data];
    const { stage } = this;
    const onEarth = scene.surface === "earth";
    stage.useTiles(data?.tiles);
    stage.layers.load(data?.layers ?? []);
    stage.useRegion(data?.region);
    this.#find.hidden = scene.surface === "schematic";
    this.#query.placeholder = onEarth ? "Town, name, or latitude, longitude" : "Name, or x, y";
    /** @param {string} name @param {boolean} checked @param {(on: boolean) => void} turn */
    const toggle = (name, checked, turn) => {
      const box = Object.assign(element("input"), { type: "checkbox", checked });
      box.addEventListener("change", () => turn(box.checked));
      return element("label", "", box, name);
    };
    const layers = [...stage.layers.all.filter(({ kind }) => kind !== "highlight"), ...(onEarth ? [{ name: "Town names", shown: true }] : [])];
    this.#layerMenu.replaceChildren(
      ...layers.map(({ name, shown }) => toggle(name, stage.layers.isOn(name, shown), (on) => stage.layers.turn(name, on))),
      ...(onEarth && data ? [toggle("Street map, from the internet", Boolean(data.tiles), this.onTiles)] : []));
    this.#layers.hidden = !this.#layerMenu.children.length;
    this.#showMatches();
  }

  /** Follow the view, after each painting. */
  show() {
    const { camera, basemap } = this.stage;
    this.#offer.hidden = !this.#data || Boolean(this.#data.tiles) || !basemap || showsSea(camera, basemap);
    // In the legend it hides no point.
    if (!this.#offer.hidden) this.#offer.classList.toggle("in-legend", this.#offer.offsetWidth <= this.stage.spareInLegend);
    if (camera.key === this.#viewKey) return;
    this.#viewKey = camera.key;
    clearTimeout(this.#timers.region);
    if (!basemap || !needsRegion(camera.bounds, basemap)) return;
    this.#timers.region = setTimeout(() => this.#send({ view: camera.bounds }), MS_BEFORE_ASKING);
  }

  close() {
    this.#searchMenu.hidden = this.#layerMenu.hidden = true;
  }

  /** @param {HTMLElement} menu */
  #open(menu) {
    const wasHidden = menu.hidden;
    this.close();
    menu.hidden = !wasHidden;
    if (menu === this.#searchMenu) this.#query.select();
    if (menu === this.#searchMenu) this.#query.focus();
  }

  /** @param {MapRequest} part */
  #send(part) {
    this.ask?.((this.#request = { ...this.#request, ...part }));
    this.stage.invalidate();
  }

  /** The text to look up among the towns, if any. */
  get #townQuery() {
    const text = this.#query.value.trim();
    return this.ask && this.stage.camera.onEarth && text.length > 1 && !parsePlace(text, true).length ? text : "";
  }

  /** @param {number} delay */
  #search(delay, goToFirst = false) {
    this.#wantsFirst = goToFirst;
    clearTimeout(this.#timers.search);
    const search = this.#townQuery;
    if (search && search !== this.#data?.found?.query) this.#timers.search = setTimeout(() => this.#send({ search }), delay);
    this.#showMatches();
  }

  #showMatches() {
    if (this.#searchMenu.hidden || !this.#scene) return;
    const text = this.#query.value.trim();
    const found = this.#data?.found;
    const waiting = this.#townQuery !== "" && found?.query !== text;
    const towns = this.#townQuery && !waiting ? (found?.towns ?? []) : [];
    const matches = [...localMatches(this.#scene, text), ...towns];
    if (this.#wantsFirst && matches.length) return this.#go(matches[0]);
    const note = element("p");
    setText(note, waiting ? "Searching…" : text && !matches.length ? whyNoMatch(text, this.stage.camera.onEarth) : "");
    this.#matches.replaceChildren(...matches.map((match) => button(match.label, () => this.#go(match))), note);
  }

  /** @param {Match} match */
  #go({ place, point }) {
    const { camera, overlay } = this.stage;
    this.#wantsFirst = false;
    this.close();
    camera.centreOn(...place);
    const closer = camera.width / SEARCH_VIEW_KM / camera.pixelsPerDistance(place[1]);
    if (camera.onEarth && !point && closer > 1) camera.zoom(closer);
    overlay.pin = point ? null : place;
    if (point) this.onFound(point);
    this.stage.invalidate();
  }
}

/** @param {string} text @param {boolean} onEarth */
function whyNoMatch(text, onEarth) {
  if (!onEarth) return "Nothing by that name. Try x, y.";
  if (parsePlace(text, false).length) return "That is no place on the earth. Give degrees: a latitude up to 90 and a longitude up to 180.";
  return "Nothing by that name. Try a nearby town, or coordinates such as 48.2, 16.4.";
}

/** Without case and accents, as view/maps/gazetteer.py compares towns. @param {string} text */
function folded(text) {
  const lower = text.toLowerCase().replace(/[-_]/g, " ");
  return /^[ -~]*$/.test(lower) ? lower : lower.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[łøđı]/g, (letter) => "lodi"["łøđı".indexOf(letter)]);
}

/** The coordinates that a text spells, and the sites and clients with a word that begins so.
 * @param {Scene} scene @param {string} text @returns {Match[]} */
export function localMatches(scene, text) {
  const onEarth = scene.surface === "earth";
  const wanted = folded(text);
  const named = /** @type {const} */ (["site", "client"]).flatMap((kind) => {
    const { ids, x, y } = pointsOf(scene, kind);
    const noun = kind === "site" ? scene.siteNoun : scene.clientNoun;
    return ids.flatMap((id, row) => {
      const start = wanted ? ` ${folded(id)}`.indexOf(` ${wanted}`) : -1;
      return start < 0 ? [] : [{ label: `${isolated(id)} (${noun})`, place: /** @type {XY} */ ([x[row], y[row]]), point: { kind, row }, start, length: id.length }];
    });
  });
  return [
    ...parsePlace(text, onEarth).map((place) => ({ label: formatPlace(place, onEarth), place })),
    ...named.sort((first, second) => first.start - second.start || first.length - second.length).slice(0, MOST_POINTS_FOUND),
  ];
}
