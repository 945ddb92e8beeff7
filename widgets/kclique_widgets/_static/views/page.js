// The view of `Page`: looks after the keyboard for the whole dashboard, and says when Python cannot be reached.

import { addButton, element } from "../dom.js";
import { DEAF_EVENT } from "../page/connection.js";
import { keepFocus, keepKeys } from "../page/focus.js";
import { recall, remember } from "../page/memory.js";

const PATIENCE_MILLISECONDS = 15_000;
const ENDED = ["restarting", "autorestarting", "terminating", "dead"];

// The arrow keys press the − and + beside a box for a number.
/** @type {(event: KeyboardEvent) => void} */
function step(event) {
  const place = ["ArrowDown", "ArrowUp"].indexOf(event.key);
  const buttons = event.target instanceof HTMLInputElement && event.target.closest(".kc-stepped");
  if (place < 0 || !buttons) return;
  event.preventDefault();
  buttons.querySelectorAll("button")[place].click();
}

/** @type {Render<{ key: string, memory: import("../page/memory.js").Memory }>} */
export function render({ model, el }) {
  const id = Math.random().toString(36);
  const kernel = model.widget_manager?.kernel;
  /** @type {MutationObserver[]} */
  const observers = [];
  let [ended, waiting] = [false, 0];
  el.classList.add("kc-banner", "kc-doubt", "kc-connection");
  Object.assign(el, { role: "alert", hidden: true });

  /** @type {(text: string) => void} */
  function say(text) {
    if (ended) return;
    el.replaceChildren(element("p", "", text));
    el.hidden = !text;
  }

  function end() {
    const [key, memory, root] = [model.get("key"), model.get("memory"), el.parentElement];
    const offer = memory.recipe ? ` It will offer to open ${memory.name} as it was.` : "";
    say(`The kernel has stopped or restarted, so this view no longer works. Run its cell again.${offer}`);
    if (ended || !root) return;
    ended = true;
    for (const part of root.children) part.toggleAttribute("inert", part !== el);
    if (!el.closest(".jp-Cell")) return;
    const text = memory.recipe ? `Run it and open ${memory.name}` : "Run it";
    const button = addButton(el, "kc-small", text, () => key && remember(key, { ...memory, resume: true }));
    button.dataset.commandlinkerCommand = "notebook:run-cell";
  }

  /** @type {(sender: unknown, status: string) => void} */
  const statusChanged = (_, status) => void (ENDED.includes(status) && end());
  const keep = () => model.get("key") && model.get("memory").name && remember(model.get("key"), model.get("memory"));
  function checkHearing() {
    if (!el.parentElement?.querySelector("[data-deaf]")) return false;
    say("This view has lost its connection to Python, and may show old results. Reload the page.");
    return true;
  }

  (function attach() {
    const root = el.parentElement; // there is none until the dashboard's own view has taken this one in
    if (!root) return void (waiting = setTimeout(attach, 20));
    keepKeys(root);
    root.addEventListener("keydown", step, true); // the box lets no key bubble
    const watching = new MutationObserver(() => el.matches(".jupyter-widgets-disconnected") && end());
    watching.observe(el, { attributeFilter: ["class"] });
    observers.push(keepFocus(root), watching);
    const silence = "Python has not answered, so this view may be out of date. If no cell is running, reload the page.";
    waiting = setTimeout(say, PATIENCE_MILLISECONDS, silence);
    model.send({ id, earlier: recall(model.get("key"), model.get("memory").kernel) });
  })();

  model.on("msg:custom", (answer) => {
    if (answer.id !== id) return;
    clearTimeout(waiting);
    if (!checkHearing()) say("");
    model.on("change:memory", keep);
    keep();
  });
  kernel?.statusChanged?.connect(statusChanged);
  kernel?.disposed?.connect(end);
  document.addEventListener(DEAF_EVENT, checkHearing);
  return () => {
    clearTimeout(waiting);
    for (const observer of observers) observer.disconnect();
    kernel?.statusChanged?.disconnect(statusChanged);
    kernel?.disposed?.disconnect(end);
    document.removeEventListener(DEAF_EVENT, checkHearing);
  };
}
