import { pressBehindMenu } from "./compat.js";

const MS_BETWEEN_LOOKS = 50;

let turnSaved = "";

/**
 * Presses the hidden button of a file that the server has finished, once, and tells the server so.
 * The button may be drawn a little later than this.
 * @param {ComponentArguments<{turn: string}>} args
 */
export default function download({ data, setStateValue }) {
  const timer = setInterval(() => {
    if (data.turn !== turnSaved) {
      const button = document.querySelector(`.st-key-file-${data.turn} button:enabled`);
      if (!(button instanceof HTMLElement)) return;
      pressBehindMenu(button);
    }
    clearInterval(timer);
    turnSaved = data.turn;
    setStateValue("saved", data.turn);
  }, MS_BETWEEN_LOOKS);
  return () => clearInterval(timer);
}
