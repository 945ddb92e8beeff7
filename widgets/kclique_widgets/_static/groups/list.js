// The left column: the kind of groups, the tree of nuclei if that is the kind, and the ranked list.

function addBadge(parent, number) {
  const badge = add(parent, "span", "kc-badge", number);
  badge.style.setProperty("--kc-own", groupColour(number));
  return badge;
}

// Lets the map outline a group while the pointer or the focus is on `el`.
function pointsAtGroup(el, map, number) {
  el.onpointerenter = el.onfocus = () => map.pointAtGroup(number);
  el.onpointerleave = el.onblur = () => map.pointAtGroup();
}

function mountList(el, send, map) {
  const kinds = add(el, "div", "kc-kinds");
  const about = add(el, "p", "kc-note");
  const icicle = mountIcicle(add(el, "div", "kc-icicle"), send, map);
  const list = add(el, "div", "kc-groups");
  let [shown, drawnIn, marked] = [];

  function addRow({ number, size, measure, common, strength, hint }) {
    const row = addButton(list, "kc-group", "", () => send("reveal", number), hint);
    row.dataset.number = number;
    row.style.setProperty("--kc-own", groupColour(number));
    row.style.setProperty("--kc-share", `${Math.max(2, 100 * strength)}%`);
    addBadge(row, number);
    const line = add(row, "span", "kc-line");
    add(line, "b", "", size);
    add(line, "small", "", measure);
    if (common) add(row, "span", "kc-common", common);
    add(row, "i");
    pointsAtGroup(row, map, number);
  }

  function draw(listing) {
    kinds.replaceChildren();
    for (const [kind, name, hint, pressed] of listing.kinds ?? []) {
      addButton(kinds, "kc-small", name, () => send("kind", kind), hint).ariaPressed = String(pressed);
    }
    about.textContent = listing.about ?? "";
    const scrolled = list.scrollTop;
    list.replaceChildren();
    list.classList.toggle("kc-stale", Boolean(listing.stale));
    (listing.rows ?? []).forEach(addRow);
    const foot = add(list, "p", "kc-note kc-list-foot", listing.status || listing.counted);
    if (listing.more) addButton(foot, "kc-link", "Show more", () => send("more"));
    list.scrollTop = scrolled;
  }

  return function show(listing, chosen) {
    if (listing !== shown || theme() !== drawnIn) draw(listing);
    [shown, drawnIn] = [listing, theme()];
    icicle(listing.tree ?? [], chosen);
    for (const row of list.querySelectorAll(".kc-group")) {
      row.ariaCurrent = String(Number(row.dataset.number) === chosen);
      if (row.ariaCurrent === "false" || chosen === marked) continue;
      // Unlike scrollIntoView, this leaves the notebook where it is.
      const top = row.offsetTop - list.offsetTop;
      list.scrollTop = Math.max(Math.min(list.scrollTop, top), top + row.offsetHeight - list.clientHeight);
    }
    marked = chosen;
  };
}
