// Stands in for the kernel in a report, which carries its scenes and its groups' cards with it.

import { exact } from "../dom.js";
import { integers, placesOf, readScene } from "../map/scene.js";

const MOST_NAMED = 300;

/** @type {(places: number[]) => DataView} */
function bytes(places) {
  return new DataView(Int32Array.from(places).buffer);
}

/** @type {(saved: Saved) => Model<AtlasData> & { scenes(): Scene[] }} */
export function offlineModel(saved) {
  /** @type {Function[]} */
  const listeners = [];
  /** @type {Record<number, Scene>} */
  const scenes = {};
  const views = Object.keys(saved.views).map(Number);
  /** @type {{ view: number, chosen: number | null, selected: number[], front: Marks["front"] }} */
  let state = { view: 0, chosen: null, selected: [], front: "group" };
  let [beforeClick, channels, reveals] = [state, saved.channels, 0];
  /** @type {AtlasData} */
  let parts;
  /** @type {(view: number) => Scene} */
  const sceneOf = (view) => (scenes[view] ??= readScene(saved.views[view].scene));
  /** @type {(number: number) => number[]} */
  const members = (number) => (saved.members[number] ? [...integers(saved.members[number])] : []);

  /** @type {(scene: Scene, places: number[]) => Card} */
  function selectionCard(scene, places) {
    /** @type {(some: Numbers) => VertexSet} */
    const set = (some) => {
      const named = [...some].slice(0, MOST_NAMED);
      const positions = named.map((v) => scene.positions[v]);
      return { names: named.map((v) => scene.names[v]), positions, total: some.length };
    };
    if (places.length !== 1) {
      return { title: `${exact(places.length)} vertices selected`, closes: true, blocks: [{ sets: [set(places)] }] };
    }
    const [v] = places;
    const columns = Object.entries(saved.views[state.view].looks.columns).filter(([key]) => !key.startsWith("amount"));
    const facts = columns.map(([, column]) => [column.title, column.texts[integers(column.codes)[v]]]);
    const own = saved.listing.rows.filter(({ number }) => members(number).includes(scene.positions[v]));
    const links = own.map(({ number, size }) => ({ number, text: `${scene.noun} ${number}`, detail: size }));
    const blocks = [
      { facts: [...(scene.ids ? [["id", scene.ids[v]]] : []), ...facts.filter(([, value]) => value !== undefined)] },
      { heading: "Its groups", links, text: links.length ? [] : ["It is in none of the listed groups."] },
      { heading: "Its neighbours on the map", sets: [set(scene.neighbours(v))] },
    ];
    return { title: scene.names[v], closes: true, blocks };
  }

  function update() {
    const scene = sceneOf(state.view);
    const selected = placesOf(scene, state.selected);
    const front = selected.length ? state.front : "group";
    const lighting = front === "group" ? state.chosen : null;
    const chosen = front === "group" ? (state.chosen ?? saved.listing.rows[0]?.number ?? null) : null;
    const lit = lighting ? placesOf(scene, members(lighting)) : [];
    const left = selected.length < state.selected.length || (lighting && scene.kind === "overview");
    parts = {
      ...saved.views[state.view],
      listing: saved.listing,
      marks: {
        ...{ serial: 0, plays: 0, waiting: false, picture: saved.picture, chosen, channels, reveals, front },
        selected: bytes(selected),
        lit: bytes(lit),
        litFor: [lighting, lit.length],
        note: left ? "This report does not hold a drawing of all of that." : "",
      },
      card: front === "group" ? (saved.cards[chosen ?? 0] ?? {}) : selectionCard(scene, selected),
    };
    for (const listener of listeners) listener();
  }

  /** @type {(changes: Partial<typeof state>) => void} */
  const change = (changes) => void (state = { ...state, ...changes });
  /** @type {Record<string, (value: any) => unknown>} */
  const actions = {
    channel: ([name, key]) => (channels = { ...channels, [name]: key }),
    select: (positions) => change({ selected: positions, front: "selection" }),
    add: (positions) => actions.select([...new Set([...state.selected, ...positions])]),
    /** @param {number[]} positions */
    toggle(positions) {
      const kept = state.selected.filter((position) => !positions.includes(position));
      return kept.length + positions.length === state.selected.length ? actions.select(kept) : actions.add(positions);
    },
    /** @param {number[]} positions */
    find(positions) {
      const counts = [state.view, ...views].map((view) => [view, placesOf(sceneOf(view), positions).length]);
      change({ view: counts.reduce((best, each) => (each[1] > best[1] ? each : best))[0] });
      actions.select(positions);
      reveals++;
    },
    findMore: (positions) => actions.find([...new Set([...state.selected, ...positions])]),
    members: (numbers) => actions.find([...new Set([numbers].flat().flatMap(members))]),
    addMembers: (numbers) => actions.findMore(numbers.flatMap(members)),
    choose: (number) => change({ view: saved.views[number] ? number : 0, chosen: number, front: "group" }),
    reveal: (number) => (actions.choose(number), reveals++),
    clear: () => change({ selected: [], chosen: state.view ? state.chosen : null }),
    overview: () => change({ view: 0, selected: [], chosen: null }),
    undo: () => (state = beforeClick),
  };

  update();
  return {
    scenes: () => views.map(sceneOf),
    get: (name) => parts[name],
    on: (event, listener) => event.startsWith("change:") && listeners.push(listener),
    send({ action, value }) {
      if (action !== "undo") beforeClick = state;
      actions[action](value);
      update();
    },
  };
}
