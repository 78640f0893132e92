/** The controls that lie over a stage, which its labels keep clear of. Menus are left out: they soon close. */
const CONTROLS = ".toolbar .group, .notices > :not(.prompt), .card, .offer, .credit, .readout";

/** Return their boxes, in the canvas's pixels. @param {HTMLCanvasElement} canvas @returns {Box[]} */
export function controlBoxes(canvas) {
  const origin = canvas.getBoundingClientRect();
  return [...(canvas.parentElement?.querySelectorAll(CONTROLS) ?? [])]
    .map((control) => control.getBoundingClientRect())
    .filter(({ width, height }) => width && height)
    .map(({ left, top, right, bottom }) => /** @type {Box} */ ([left - origin.left, top - origin.top, right - origin.left, bottom - origin.top].map(Math.round)));
}
