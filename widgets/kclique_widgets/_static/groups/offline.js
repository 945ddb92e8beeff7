// Stands in for the kernel in a report, which carries its scenes and its groups' cards with it.
// `saved.views` has the opening view under 0, and for a large network one for each group that can be opened.

function offlineModel(saved) {
  const listeners = [];
  const scenes = new Map();
  const state = {
    view: 0,
    chosen: null,
    selected: [],
    front: "group",
    reveals: 0,
    channels: { colour: "", size: "", label: "" },
  };
  const sceneOf = (view) => scenes.get(view) ?? scenes.set(view, readScene(saved.views[view].scene)).get(view);
  const members = (number) => (saved.members[number] ? [...typed(Int32Array, saved.members[number])] : []);
  const bytes = (places) => new DataView(Int32Array.from(places).buffer);
  let parts;

  function selectionCard(scene, places) {
    const set = (some) => {
      const named = [...some].slice(0, 300);
      return {
        names: named.map((v) => scene.names[v]),
        positions: named.map((v) => scene.positions[v]),
        total: some.length,
      };
    };
    if (places.length !== 1)
      return { title: `${places.length} vertices selected`, closes: true, blocks: [{ sets: [set(places)] }] };
    const [v] = places;
    const columns = Object.entries(saved.views[state.view].looks.columns).filter(([key]) => !key.startsWith("amount"));
    const facts = columns.map(([, column]) => [column.title, column.texts[readColumn(column).codes[v]]]);
    const own = saved.listing.rows.filter(({ number }) => members(number).includes(scene.positions[v]));
    const links = own.map(({ number, size }) => ({ number, text: `${scene.noun} ${number}`, detail: size }));
    const blocks = [
      { facts: facts.filter(([, value]) => value !== undefined) },
      { heading: "Its groups", links, text: links.length ? [] : ["It is in none of the listed groups."] },
      { heading: "Its neighbours on the map", sets: [set(scene.neighbours(v))] },
    ];
    return { title: scene.names[v], closes: true, blocks };
  }

  function update() {
    const scene = sceneOf(state.view);
    const selected = placesOf(scene, state.selected);
    const { chosen, channels, reveals } = state;
    const front = selected.length ? state.front : "group";
    const lit = chosen && front === "group" && scene.kind !== "overview" ? placesOf(scene, members(chosen)) : [];
    const left = selected.length < state.selected.length || (chosen && scene.kind === "overview");
    const note = left ? "This report does not hold a drawing of that." : "";
    const first = saved.listing.rows[0]?.number;
    const marks = { chosen: chosen ?? first, selected: bytes(selected), lit: bytes(lit), litFor: lit.length && chosen };
    parts = {
      ...saved.views[state.view],
      listing: saved.listing,
      marks: { ...marks, channels: { ...channels }, reveals, front, note, waiting: false },
      card: front === "group" ? (saved.cards[chosen ?? first ?? 0] ?? {}) : selectionCard(scene, selected),
    };
    for (const listener of listeners) listener();
  }

  const open = (number) => (state.view = saved.views[number] ? number : 0);
  const actions = {
    channel: ([name, key]) => (state.channels[name] = key),
    select: (positions) => Object.assign(state, { selected: positions, front: "selection" }),
    toggle(positions) {
      const all = new Set([...state.selected, ...positions]);
      if (all.size === state.selected.length) for (const position of positions) all.delete(position);
      actions.select([...all]);
    },
    find(positions) {
      const holds = (view) => placesOf(sceneOf(view), positions).length === positions.length;
      state.view = [state.view, ...Object.keys(saved.views).map(Number)].find(holds) ?? state.view;
      actions.select(positions).reveals++;
    },
    members: (numbers) => actions.find([numbers].flat().flatMap(members)),
    choose: (number) => (open(number), Object.assign(state, { chosen: number, front: "group" })),
    reveal: (number) => actions.choose(number).reveals++,
    clear: () => Object.assign(state, { selected: [], chosen: state.view ? state.chosen : null }),
    overview: () => Object.assign(state, { view: 0, selected: [], chosen: null }),
  };

  update();
  return {
    get: (name) => parts[name],
    on: (event, listener) => event.startsWith("change:") && listeners.push(listener),
    send: ({ action, value }) => (actions[action](value), update()),
    // The drawn vertices whose names hold every word of the query, the closest first.
    search(query) {
      const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
      const words = fold(query)
        .split(/[\s,]+/)
        .filter(Boolean);
      const found = new Map();
      for (const scene of Object.keys(saved.views).map(Number).map(sceneOf)) {
        scene.folded ??= scene.names.map(fold);
        scene.folded.forEach(
          (name, v) => words.every((word) => name.includes(word)) && found.set(scene.positions[v], scene.names[v]),
        );
      }
      const closest = [...found].sort((a, b) => a[1].length - b[1].length).slice(0, words.length && 8);
      return closest.map(([position, text]) => ({ text, detail: "", position }));
    },
  };
}

function mountReport(atlas, box, saved) {
  const model = offlineModel(saved);
  mountAtlas(atlas, model);
  const show = mountSearch(
    box,
    (query) => show({ query, suggestions: model.search(query) }),
    (query, place) => {
      const suggestions = model.search(query);
      const taken = suggestions[place ?? 0];
      if (taken) model.send({ action: "find", value: [taken.position] });
      show({ query, suggestions, taken });
    },
  );
}
