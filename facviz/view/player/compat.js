// All that the player knows of Streamlit's own elements. See ui/compat.py.

export const pageScroll = () => document.querySelector('[data-testid="stMain"]')?.scrollTop ?? 0;

export const hasOpenMenu = () => document.querySelector('[data-testid="stPopoverBody"], [role="combobox"][aria-expanded="true"]') !== null;

/** A radio button or a closed list keeps the focus after a choice, and has no use for a clicker's keys. @param {HTMLElement} target */
export const isFinishedChoice = (target) => target.matches('[type="radio"], [role="combobox"]:not([aria-expanded="true"])');

/** Ctrl-Z changes a field's text but does not apply it, as leaving the field would. @param {Event} event */
export function applyUndoneText(event) {
  const field = event.target;
  if (!(event instanceof InputEvent && event.inputType.startsWith("history") && field instanceof HTMLInputElement)) return;
  if (!field.closest('[data-testid="stNumberInput"], [data-testid="stTextInput"]')) return;
  setTimeout(() => {
    field.blur();
    field.focus();
  });
}

/** A page redraws between the two clicks of a double click, so the second would act again, or on another button.
 * @param {MouseEvent} event */
export function dropSecondClick(event) {
  if (event.detail > 1 && event.target instanceof Element && event.target.closest('[data-testid^="stBaseButton"], [data-testid="stPopoverButton"]')) event.stopPropagation();
}

/** Any other click outside an open menu closes it. @param {HTMLElement} button */
export function pressBehindMenu(button) {
  button.setAttribute("data-st-overlay-root", "true");
  button.click();
}

/** @param {() => void} react Called each time that the connection to the server comes back. */
export function watchConnection(react) {
  const app = /** @type {HTMLElement} */ (document.querySelector('[data-testid="stApp"]'));
  const watch = new MutationObserver(() => app.dataset.testConnectionState === "CONNECTED" && react());
  watch.observe(app, { attributeFilter: ["data-test-connection-state"] });
  return watch;
}
