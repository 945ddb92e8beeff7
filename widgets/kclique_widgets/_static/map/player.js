// Plays the peeling. It all happens in the page. `moved()` resolves once the new round has been painted.

import { add, addButton, listen } from "../dom.js";
import { integers } from "./scene.js";

const MOST_PLAYED = 90; // frames; of more, Play skips some

/** @type {(el: HTMLElement, moved: () => unknown) => { play(): void, close(): void, round(): Peel | undefined, load(data: PeelingData): void }} */
export function mountPlayer(el, moved) {
  /** @type {NonNullable<PeelingData["frames"]>} */
  let frames = [];
  /** @type {Int32Array} */
  let rounds = new Int32Array();
  let [open, turn] = [false, 0];
  const row = add(el, "div", "kc-map-row");
  const caption = add(el, "p", "kc-note kc-round");
  const toggle = addButton(row, "kc-small", "", () => (toggle.dataset.playing ? pause() : play()));
  const steps = ["‹ Back", "Next ›"].map((text, side) =>
    addButton(row, "kc-small", text, () => (pause(), goTo(slider.valueAsNumber + 2 * side - 1))),
  );
  const slider = Object.assign(add(row, "input"), { type: "range", min: "0", value: "0", ariaLabel: "Peeling round" });
  const stop = addButton(row, "kc-small", "Close", () => (pause(), (open = false), show(), moved()));
  listen(slider, { input: () => (pause(), goTo(slider.valueAsNumber)) });

  function show() {
    el.classList.toggle("kc-open", open);
    for (const part of [...steps, slider, stop, caption]) part.hidden = !open;
    toggle.textContent = toggle.dataset.playing ? "Pause" : open ? "Play" : "▶ Play the peeling";
    toggle.title = "Watch the rounds of the peeling remove the vertices, from the outside in";
    toggle.disabled = !frames.length;
    caption.textContent = open ? frames[slider.valueAsNumber][1] : "";
  }

  /** @type {(frame: number) => unknown} */
  function goTo(frame) {
    [open, slider.value] = [true, String(frame)];
    show();
    return moved();
  }

  function pause() {
    turn++;
    delete toggle.dataset.playing;
    show();
  }

  async function play() {
    if (!frames.length) return;
    const [mine, last] = [++turn, frames.length - 1];
    const milliseconds = Math.max(180, Math.min(900, 14_000 / (last + 1)));
    let frame = open && slider.valueAsNumber < last ? slider.valueAsNumber : 0;
    toggle.dataset.playing = "true";
    while (mine === turn) {
      await Promise.all([goTo(frame), new Promise((resume) => setTimeout(resume, frame < last ? milliseconds : 0))]);
      if (frame === last && mine === turn) pause();
      frame = Math.min(last, frame + Math.ceil(last / MOST_PLAYED));
    }
  }

  return {
    play,
    close: () => turn++,
    round: () => (open ? { rounds, round: frames[slider.valueAsNumber][0] } : undefined),
    load(data) {
      [frames, rounds] = [data.frames ?? [], integers(data.rounds ?? "")];
      [open, slider.max] = [false, String(Math.max(frames.length - 1, 0))];
      pause();
    },
  };
}
