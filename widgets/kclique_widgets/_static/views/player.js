// The view of `Player`. Playing happens here, since frames echoed by the kernel would make a slow page stutter.

import { add, addButton, exact, listen } from "../dom.js";

/** @type {Render<{ frame: number, last: number, serial: number, milliseconds: number }>} */
export function render({ model, el }) {
  let timer = 0;
  const style = "jupyter-button widget-button";
  const toggle = addButton(el, `${style} kc-play`, "", () => (timer ? pause() : play()));
  const back = addButton(el, style, "‹ Back", () => (pause(), goTo(model.get("frame") - 1)));
  const next = addButton(el, style, "Next ›", () => (pause(), goTo(model.get("frame") + 1)));
  const slider = Object.assign(add(el, "input"), { type: "range", min: "0", ariaLabel: "Step" });
  const place = add(el, "span", "kc-note");
  listen(slider, { input: () => (goTo(slider.valueAsNumber), pause()) });

  function show() {
    const [frame, last] = [model.get("frame"), model.get("last")];
    toggle.textContent = timer ? "Pause" : "Play";
    [slider.max, slider.value] = [String(last), String(frame)];
    place.textContent = last ? `${exact(frame + 1)} of ${exact(last + 1)}` : "";
    for (const control of [toggle, back, next, slider]) control.disabled = !last;
  }

  /** @type {(frame: number) => void} */
  function goTo(frame) {
    model.set("frame", Math.max(0, Math.min(frame, model.get("last"))));
    model.save_changes();
  }

  function pause() {
    clearInterval(timer);
    timer = 0;
    show();
  }

  function play() {
    const advance = () => {
      goTo(model.get("frame") < model.get("last") ? model.get("frame") + 1 : 0);
      if (model.get("frame") === model.get("last")) pause();
    };
    timer = setInterval(advance, model.get("milliseconds"));
    advance();
    show();
  }

  model.on("change:frame", show);
  model.on("change:last", show);
  model.on("change:serial", pause);
  show();
  return pause;
}
