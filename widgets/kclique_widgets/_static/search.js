// A search box that suggests as one types. `ask(query)` must lead to a call of the `show` that is returned, and
// `take(query, place, adding)` gets the place of the chosen suggestion, or null for a bare Enter.

import { add, listen } from "./dom.js";

/** @type {(el: HTMLElement, ask: (query: string) => void, take: (query: string, place: number | null, adding: boolean) => void) => (found: Suggestions) => void} */
export function mountSearch(el, ask, take) {
  el.classList.add("kc-search");
  const input = Object.assign(add(el, "input"), { type: "search", placeholder: "Find a vertex", autocomplete: "off" });
  const list = Object.assign(add(el, "div", "kc-suggestions"), { role: "listbox", hidden: true });
  Object.assign(input, { role: "combobox", ariaLabel: "Find a vertex", ariaExpanded: "false", spellcheck: false });
  /** @type {HTMLElement[]} */
  let options = [];
  /** @type {number | null} */
  let active = null;
  let typing = 0;

  function close() {
    clearTimeout(typing);
    [options, active, list.hidden, input.ariaExpanded] = [[], null, true, "false"];
  }

  /** @type {(place: number | null) => void} */
  function activate(place) {
    active = place;
    options.forEach((option, at) => (option.ariaSelected = String(at === place)));
  }

  function typed() {
    clearTimeout(typing);
    activate(null);
    if (input.value.trim()) typing = setTimeout(() => ask(input.value), 80);
    else close();
  }

  listen(input, {
    input: typed,
    focus: typed,
    blur: close,
    // The box would join the cells from a spreadsheet with spaces, which a name may hold too.
    paste(event) {
      const cells = (event.clipboardData?.getData("text") ?? "").trim().split(/[\t\r\n]+/);
      if (cells.length < 2) return;
      event.preventDefault();
      input.setRangeText(cells.join("; "), input.selectionStart ?? 0, input.selectionEnd ?? 0, "end");
      typed();
    },
    keydown(event) {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (step && options.length) activate(((active ?? -Math.max(step, 0)) + step + options.length) % options.length);
      else if (event.key === "Enter" && !event.isComposing)
        (clearTimeout(typing), take(input.value, active, event.shiftKey));
      else if (event.key === "Escape") close();
      else return;
      event.preventDefault();
      event.stopPropagation();
    },
  });

  // The `note` says what was not found, and stays after the rest has been taken.
  return function show({ query, suggestions, note, taken }) {
    if (query !== input.value) return; // the user has typed on
    close();
    if (taken) input.value = "";
    if ((taken && !note) || document.activeElement !== input) return;
    list.replaceChildren();
    const missed = !suggestions.length || suggestions[0].guess;
    if (missed) add(list, "p", "kc-note", `Nothing matches “${query}”.${suggestions.length ? " Did you mean:" : ""}`);
    if (note) add(list, "p", "kc-note", note);
    options = (taken ? [] : suggestions).map(({ text, detail }, place) => {
      const option = Object.assign(add(list, "div"), { role: "option" });
      add(option, "span", "", text);
      add(option, "small", "", detail);
      return listen(option, {
        pointerdown: (event) => event.preventDefault(), // keeps the focus in the box
        click: (event) => take(query, place, event.shiftKey),
      });
    });
    activate(missed || taken ? null : 0);
    [list.hidden, input.ariaExpanded] = [false, "true"];
  };
}
