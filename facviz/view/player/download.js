import { saveFile } from "./save-file.js";

let turnSaved = "";

/**
 * Saves a file that the server has finished, once, and tells the server so.
 * @param {ComponentArguments<{file: string, base64: string, mime: string, turn: string}>} args
 */
export default function download({ data, setStateValue }) {
  if (data.turn !== turnSaved) {
    const text = atob(data.base64);
    const bytes = new Uint8Array(text.length);
    for (let place = 0; place < text.length; place += 1) bytes[place] = text.charCodeAt(place);
    saveFile(new Blob([bytes], { type: data.mime }), data.file);
  }
  turnSaved = data.turn;
  setStateValue("saved", data.turn);
}
