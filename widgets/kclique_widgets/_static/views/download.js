// The view of `Download`.

import { addButton, fileRequests } from "../dom.js";

/** @type {Render<{ text: string, disabled: boolean }>} */
export function render({ model, el }) {
  const request = fileRequests(model);
  const button = addButton(el, "jupyter-button widget-button", model.get("text"), () => request());
  const enable = () => (button.disabled = model.get("disabled"));
  model.on("change:disabled", enable);
  enable();
}
