// A search box that suggests as one types. `ask(query)` must lead to a call of the `show` that is returned, and
// `take(query, place, adding)` gets the place of the chosen suggestion, or null for a bare Enter.

function mountSearch(el, ask, take) {
  el.classList.add("kc-search");
  keepKeys(el);
  const input = Object.assign(add(el, "input"), { type: "search", placeholder: "Find a vertex", autocomplete: "off" });
  const list = Object.assign(add(el, "div", "kc-suggestions"), { role: "listbox", hidden: true });
  Object.assign(input, { role: "combobox", ariaLabel: "Find a vertex", ariaExpanded: "false", spellcheck: false });
  let options = [];
  let active = null;
  let typing;

  function close() {
    clearTimeout(typing);
    [options, active, list.hidden, input.ariaExpanded] = [[], null, true, "false"];
  }

  function activate(place) {
    active = place;
    options.forEach((option, at) => (option.ariaSelected = String(at === place)));
  }

  input.oninput = input.onfocus = () => {
    clearTimeout(typing);
    activate(null);
    if (input.value.trim()) typing = setTimeout(() => ask(input.value), 80);
    else close();
  };
  input.onblur = close;
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && options.length) activate(((active ?? -Math.max(step, 0)) + step + options.length) % options.length);
    else if (event.key === "Enter" && !event.isComposing) take(input.value, active, event.shiftKey);
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
    event.stopPropagation();
  };

  return function show({ query, suggestions, taken }) {
    if (query !== input.value) return; // the user has typed on
    close();
    if (taken) input.value = "";
    if (taken || document.activeElement !== input) return;
    list.replaceChildren();
    const missed = !suggestions.length || suggestions[0].guess;
    if (missed) add(list, "p", "kc-note", `Nothing matches “${query}”.${suggestions.length ? " Did you mean:" : ""}`);
    options = suggestions.map(({ text, detail }, place) => {
      const option = Object.assign(add(list, "div"), { role: "option" });
      add(option, "span", "", text);
      add(option, "small", "", detail);
      option.onpointerdown = (event) => event.preventDefault(); // keeps the focus in the box
      option.onclick = (event) => take(query, place, event.shiftKey);
      return option;
    });
    activate(missed ? null : 0);
    [list.hidden, input.ariaExpanded] = [false, "true"];
  };
}
