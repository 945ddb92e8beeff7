// The view of `Threshold`. Dragging previews the number of edges kept, and letting go applies it.

import { add, element, exact, listen } from "../dom.js";

/** @typedef {[low: string, count: number][]} Bars */

/** @type {(bars: Bars) => string} */
function sum(bars) {
  return exact(bars.reduce((total, [, count]) => total + count, 0));
}

/** @type {Render<{ bars: Bars, chosen: { text?: string, place?: number, summary?: string, share?: string }, curve: { k?: number, vertices?: number[] } }>} */
export function render({ model, el }) {
  const [chart, side] = [add(el, "div", "kc-histogram"), add(el, "div")];
  const bars = add(chart, "div", "kc-histogram-bars");
  const slider = Object.assign(add(chart, "input"), { type: "range", min: "0", ariaLabel: "Weight slider" });
  const ends = add(chart, "p", "kc-note");
  const field = Object.assign(add(add(side, "label", "", "Minimum weight"), "input"), { placeholder: "keep all" });
  const share = Object.assign(add(add(side, "label", "", "Or the strongest %"), "input"), { placeholder: "100" });
  const kept = add(side, "p", "kc-note");
  const shade = () =>
    [...bars.children].forEach((bar, at) => bar.classList.toggle("kc-dropped", at < slider.valueAsNumber));

  function draw() {
    const [all, { text = "", place = 0, summary = "", share: percent = "" }] = [model.get("bars"), model.get("chosen")];
    const most = Math.max(...all.map(([, count]) => count));
    const { k, vertices = [] } = model.get("curve");
    bars.replaceChildren();
    all.forEach(([low, count], at) => {
      const reach = at < vertices.length ? `; as the minimum, ${exact(vertices[at])} vertices in a ${k}-clique` : "";
      const column = Object.assign(add(bars, "span"), { title: `from ${low}: ${exact(count)} edges${reach}` });
      add(column, "i").style.height = count ? `max(2px, ${100 * Math.sqrt(count / most)}%)` : "0";
      if (reach) add(column, "b").style.bottom = `${(100 * vertices[at]) / (vertices[0] || 1)}%`;
    });
    const dots = vertices.length
      ? `. Dots: vertices in a ${k}-clique at that minimum, from ${exact(vertices[0])} down`
      : "";
    const [first, last] = [all[0]?.[0], all.at(-1)?.[0]].map((low) => element("span", "", low));
    ends.replaceChildren(first, element("span", "", `Bars: edges by weight (square roots)${dots}`), last);
    slider.style.marginInline = `calc(${50 / all.length}% - 8px)`;
    [slider.max, slider.value, kept.textContent] = [String(all.length - 1), String(place), summary];
    if (document.activeElement !== field) field.value = text;
    if (document.activeElement !== share) share.value = percent;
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
  const keep = () => model.send({ typed: share.value, share: true });
  listen(share, { change: keep, keydown: (event) => event.key === "Enter" && keep() });
  model.on("change:curve", draw);
  model.on("change:bars", draw);
  model.on("change:chosen", draw);
  draw();
}
