// Finds the vertices of a report by name or id, as _model/search.py does in the explorer.

import { clipped, exact } from "../dom.js";

const MOST_SUGGESTED = 8;

/** @typedef {{ position: number, name: string, id: string, keys: string[] }} Known */
/** @typedef {{ text: string, detail: string, positions: number[] }} Match */

/** @type {(text: string) => string} */
function fold(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

// The vertices that the query lists by whole names or ids, and the parts of it that are neither.
/** @type {(known: Known[], query: string) => { named: Known[], unknown: string[], isMost: boolean }} */
function readList(known, query) {
  const separator = [/;/, /,/, /\s/].find((each) => each.test(query)) ?? /;/;
  const parts = query.split(separator).flatMap((part) => part.trim() || []);
  const wanted = new Set(parts.map(fold));
  const named = parts.length > 1 ? known.filter(({ keys }) => keys.some((key) => wanted.has(key))) : [];
  const found = new Set(named.flatMap(({ keys }) => keys));
  const unknown = parts.filter((part) => !found.has(fold(part)));
  return { named, unknown, isMost: 2 * unknown.length < parts.length };
}

/** @type {(scenes: Pick<Scene, "names" | "ids" | "positions">[]) => (query: string) => { suggestions: Match[], note: string }} */
export function finder(scenes) {
  /** @type {Map<number, Known>} */
  const byPosition = new Map();
  for (const { names, ids = names, positions } of scenes) {
    positions.forEach((position, v) => {
      byPosition.set(position, { position, name: names[v], id: ids[v], keys: [fold(names[v]), fold(ids[v])] });
    });
  }
  const known = [...byPosition.values()];

  return (typed) => {
    const query = fold(typed.trim());
    const words = query.split(/[\s,]+/).filter(Boolean);
    /** @type {(key: string) => number} */
    const score = (key) => {
      if (key.includes(query)) return 2 + Number(key.startsWith(query)) + Number(key === query);
      return Number(!/^-?\d+$/.test(key) && words.every((word) => key.includes(word)));
    };
    const best = (words.length ? known : [])
      .map((vertex) => ({ vertex, points: Math.max(...vertex.keys.map(score)) }))
      .filter(({ points }) => points)
      .sort((a, b) => b.points - a.points || a.vertex.name.length - b.vertex.name.length)
      .slice(0, MOST_SUGGESTED);
    const suggestions = best.map(({ vertex: { name, id, position } }) => ({
      text: name,
      detail: id === name ? "" : id,
      positions: [position],
    }));
    const { named, unknown, isMost } = readList(known, typed.trim());
    if (!named.length || (best.length && (best[0].points > 1 || !isMost))) return { suggestions, note: "" };
    const text = clipped(named.map(({ name }) => name).join(", "), 80);
    const list = { text, detail: `${exact(named.length)} found`, positions: named.map(({ position }) => position) };
    return {
      suggestions: [list, ...suggestions],
      note: unknown.length ? `Not found: ${clipped(unknown.join(", "), 300)}.` : "",
    };
  };
}
