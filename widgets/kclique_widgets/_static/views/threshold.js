// The view of `Threshold`. Dragging previews the number of edges kept, and letting go applies it.

import { add, element, exact, listen } from "../dom.js";

/** @typedef {[low: string, count: number][]} Bars */

/** @type {(bars: Bars) => string} */
function sum(bars) {
  return exact(bars.reduce((total, [, count]) => total + count, 0));
}

/** @type {Render<{ bars: Bars, chosen: { text?: string, place?: number, summary?: string } }>} */
export function render({ model, el }) {
  const [chart, side] = [add(el, "div", "kc-histogram"), add(el, "div")];
  const bars = add(chart, "div", "kc-histogram-bars");
  const slider = Object.assign(add(chart, "input"), { type: "range", min: "0", ariaLabel: "Weight slider" });
  const ends = add(chart, "p", "kc-note");
  const field = Object.assign(add(add(side, "label", "", "Minimum weight"), "input"), { placeholder: "keep all" });
  const kept = add(side, "p", "kc-note");
  const shade = () =>
    [...bars.children].forEach((bar, at) => bar.classList.toggle("kc-dropped", at < slider.valueAsNumber));

  function draw() {
    const [all, { text = "", place = 0, summary = "" }] = [model.get("bars"), model.get("chosen")];
    const most = Math.max(...all.map(([, count]) => count));
    bars.replaceChildren();
    for (const [low, count] of all) {
      const bar = Object.assign(add(bars, "i"), { title: `from ${low}: ${exact(count)} edges` });
      bar.style.height = count ? `max(2px, ${100 * Math.sqrt(count / most)}%)` : "0";
    }
    const [first, last] = [all[0]?.[0], all.at(-1)?.[0]].map((low) => element("span", "", low));
    ends.replaceChildren(first, element("span", "", "edges by weight (heights are square roots)"), last);
    slider.style.marginInline = `calc(${50 / all.length}% - 8px)`;
    [slider.max, slider.value, kept.textContent] = [String(all.length - 1), String(place), summary];
    if (document.activeElement !== field) field.value = text;
    shade();
  }

  function preview() {
    const all = model.get("bars");
    field.value = slider.valueAsNumber ? all[slider.valueAsNumber][0] : "";
    kept.textContent = `Keeps ${sum(all.slice(slider.valueAsNumber))} of ${sum(all)} edges.`;
    shade();
  }

  const change = () => model.send({ typed: field.value });
  listen(slider, { input: preview, change });
  listen(field, { change, keydown: (event) => event.key === "Enter" && change() });
  model.on("change:bars", draw);
  model.on("change:chosen", draw);
  draw();
}
