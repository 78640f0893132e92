import { clamp } from "./numbers.js";

const TILE_PIXELS = 256;
const MOST_TILES_KEPT = 300;
const MS_BEFORE_RETRY = 5000;

/** Street tiles. Nothing is asked of their server until they are painted. */
export class TileLayer {
  /** @type {Map<string, HTMLImageElement>} */
  #images = new Map();
  /** When each tile that could not be loaded failed. @type {WeakMap<HTMLImageElement, number>} */
  #failedAt = new WeakMap();
  #viewKey = "";
  /** Whether a tile could not be loaded, and none has been shown since. */
  failed = false;

  /** @param {Tiles} source @param {() => void} onArrival */
  constructor(source, onArrival) {
    this.source = source;
    this.onArrival = onArrival;
  }

  /** @param {CanvasRenderingContext2D} context @param {import("./camera.js").Camera} camera @param {Theme} theme */
  paint(context, camera, theme) {
    const zoom = clamp(Math.round(Math.log2((camera.scale * 360) / TILE_PIXELS)), 0, 19);
    const across = 2 ** zoom;
    const degrees = 360 / across;
    const [west, north] = camera.under(0, 0);
    const [east, south] = camera.under(camera.width, camera.height);
    const size = degrees * camera.scale + 0.5;
    const lastRow = Math.min(across - 1, Math.floor((180 - south) / degrees));
    // Only a new view asks again, since each failure brings another painting.
    const mayRetry = camera.key !== this.#viewKey;
    this.#viewKey = camera.key;
    let [anyShown, anyFailed] = [false, false];
    for (let row = Math.max(0, Math.floor((180 - north) / degrees)); row <= lastRow; row++) {
      for (let column = Math.floor((west + 180) / degrees); column * degrees - 180 < east; column++) {
        const image = this.#image(zoom, ((column % across) + across) % across, row, mayRetry);
        anyFailed ||= this.#failedAt.has(image);
        if (!image.complete || !image.naturalWidth) continue;
        anyShown = true;
        context.drawImage(image, ...camera.place(column * degrees - 180, 180 - row * degrees), size, size);
      }
    }
    this.failed = !anyShown && (anyFailed || this.failed);
    // A veil, so that the run stays the strongest thing on the stage.
    context.globalAlpha = theme.dark ? 0.68 : 0.35;
    context.fillStyle = theme.paper;
    context.fillRect(0, 0, camera.width, camera.height);
    context.globalAlpha = 1;
  }

  /** @param {number} zoom @param {number} column @param {number} row @param {boolean} mayRetry */
  #image(zoom, column, row, mayRetry) {
    const url = this.source.url.replace("{z}", `${zoom}`).replace("{x}", `${column}`).replace("{y}", `${row}`);
    let image = this.#images.get(url);
    if (!image || (mayRetry && performance.now() - (this.#failedAt.get(image) ?? Infinity) > MS_BEFORE_RETRY)) {
      if (this.#images.size > MOST_TILES_KEPT) this.#images.delete([...this.#images.keys()][0]);
      const asked = (image = new Image());
      image.onload = this.onArrival;
      image.onerror = () => {
        this.#failedAt.set(asked, performance.now());
        this.onArrival();
      };
      image.src = url;
      this.#images.set(url, image);
    }
    return image;
  }
}
