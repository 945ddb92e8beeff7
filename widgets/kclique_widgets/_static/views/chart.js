// The view of `Chart`. It borrows the page's one copy of plotly.js from `Plotly`.

import { mountPlot } from "../plot.js";

/** @type {() => Promise<Plotly>} */
function plotly() {
  return new Promise((resolve) => {
    if (globalThis.kcliquePlotly) resolve(globalThis.kcliquePlotly);
    else addEventListener("kclique-plotly", () => resolve(globalThis.kcliquePlotly), { once: true });
  });
}

/** @type {Render<{ figure: string, selects: boolean, serial: number, stem: string, templates: Record<string, object> }>} */
export function render({ model, el }) {
  /** @type {(picked: Picked, serial: number) => void} */
  const pick = (picked, serial) => model.send({ ...picked, serial });
  const mounted = plotly().then((library) =>
    mountPlot(el, library, model.get("templates"), model.get("selects") ? pick : undefined),
  );
  const show = () => mounted.then((plot) => plot.show(model.get("figure"), model.get("stem")));
  model.on("change:figure", show);
  show();
  return () => mounted.then((plot) => plot.close());
}
