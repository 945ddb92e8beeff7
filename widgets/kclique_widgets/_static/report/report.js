// Brings a report to life: first the map and its search box, and once plotly.js has loaded, the charts.

import { mountAtlas } from "../groups/atlas.js";
import { keepFocus } from "../page/focus.js";
import { mountPlot } from "../plot.js";
import { mountSearch } from "../search.js";
import { finder } from "./finder.js";
import { offlineModel } from "./offline.js";

/** @type {(atlas: HTMLElement, box: HTMLElement, saved: Saved) => void} */
export function mountReport(atlas, box, saved) {
  const model = offlineModel(saved);
  /** @type {ReturnType<typeof finder> | undefined} */
  let find;
  /** @type {(query: string) => ReturnType<ReturnType<typeof finder>>} */
  function search(query) {
    const found = (find ??= finder(model.scenes()))(query);
    const isPartial = saved.views[0].scene.kind !== "whole" && (found.note || !found.suggestions.length);
    return isPartial
      ? { ...found, note: `${found.note} This report holds only the vertices that it can draw.` }
      : found;
  }
  mountAtlas(atlas, model);
  keepFocus(atlas);
  const show = mountSearch(
    box,
    (query) => show({ query, ...search(query) }),
    (query, place, adding) => {
      const found = search(query);
      const taken = found.suggestions[place ?? 0];
      if (taken) model.send({ action: adding ? "findMore" : "find", value: taken.positions });
      show({ query, ...found, taken: Boolean(taken) });
    },
  );
}

/** @type {(figures: string[], templates: Record<string, object>, stem: string) => void} */
export function mountCharts(figures, templates, stem) {
  for (const el of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-plot]"))) {
    mountPlot(el, Plotly, templates).show(figures[Number(el.dataset.plot)], stem);
  }
}
