// Writes the groups' numbers and the vertices' names, most important first, wherever there is still room.

import { clipped } from "../dom.js";
import { circleOf, inView, pointOf, radiusOf } from "./camera.js";
import { palette } from "./palette.js";
import { textWidth } from "./pens.js";
import { DIMMED, GONE } from "./scene.js";

export const LABEL_SIZE = 11;
export const LONGEST_LABEL = 24;
export const ROOM_FOR_NAMES = 17; // pixels between vertices; below that only marked ones are named
const MOST_TRIED = 900;
const CELL = 2;
const MOST_AVOIDED = 2500; // vertices in view that labels keep clear of
const FIRST_NAMED = 6; // so many names are worth covering a vertex for

// The view as a grid of cells, in which boxes [x, y, width, height] are taken.
/** @type {(camera: Camera) => { isFree(box: number[]): boolean, take(box: number[]): void }} */
function freeSpace({ width, height }) {
  const columns = Math.ceil(width / CELL) + 1;
  const taken = new Uint8Array(columns * (Math.ceil(height / CELL) + 1));
  /** @type {(box: number[]) => boolean} */
  const fits = ([x, y, boxWidth, boxHeight]) => x >= 0 && y >= 0 && x + boxWidth <= width && y + boxHeight <= height;
  /** @type {(box: number[]) => Uint8Array[]} */
  const rowsOf = ([x, y, boxWidth, boxHeight]) => {
    const [left, right, top, bottom] = [x, x + boxWidth, y, y + boxHeight].map((pixel) => Math.floor(pixel / CELL));
    return Array.from({ length: bottom - top + 1 }, (_, row) =>
      taken.subarray((top + row) * columns + left, (top + row) * columns + right + 1),
    );
  };
  return {
    isFree: (box) => fits(box) && !rowsOf(box).some((row) => row.includes(1)),
    take: (box) => fits(box) && rowsOf(box).forEach((row) => row.fill(1)),
  };
}

/** @type {(pen: Pen, view: View) => void} */
export function paintLabels(pen, view) {
  const { scene, look, camera } = view;
  const { ink, muted, paper } = palette();
  const [texts, dots] = [freeSpace(camera), freeSpace(camera)];
  const named = new Set();
  const roomy = camera.scale >= ROOM_FOR_NAMES;
  /** @type {(v: number) => boolean} */
  const isShown = (v) =>
    look.state[v] !== GONE && look.state[v] !== DIMMED && inView(camera, ...pointOf(scene, camera, v));
  const shown = roomy ? scene.byImportance.filter(isShown) : [];
  for (const v of shown.slice(0, MOST_AVOIDED)) {
    const [[x, y], half] = [pointOf(scene, camera, v), radiusOf(view, v) * 0.6];
    dots.take([x - half, y - half, 2 * half, 2 * half]);
  }

  // A name goes on the side that faces away from the middle of its group, if that is free.
  /** @type {(v: number, bold: boolean) => void} */
  function name(v, bold) {
    const [x, y] = pointOf(scene, camera, v);
    const text = inView(camera, x, y) && !named.has(v) && clipped(look.text(v), LONGEST_LABEL);
    if (!text) return;
    named.add(v);
    const [width, gap] = [textWidth(text, LABEL_SIZE, bold), radiusOf(view, v) + (bold ? 4.5 : 1.5)];
    const [middleX, middleY] = scene.home[v] < 0 ? [x, y + 1] : circleOf(camera, scene.regions[scene.home[v]]);
    const sides = [
      [0, -1],
      [1, 0],
      [-1, 0],
      [0, 1],
    ].sort(([ax, ay], [bx, by]) => (bx - ax) * (x - middleX) + (by - ay) * (y - middleY));
    const boxes = sides
      .map(([dx, dy]) => [
        x + dx * (gap + width / 2) - width / 2,
        y + dy * (gap + LABEL_SIZE / 2) - LABEL_SIZE / 2,
        width,
        LABEL_SIZE,
      ])
      .filter(texts.isFree);
    const box = boxes.find(dots.isFree) ?? ((bold || named.size <= FIRST_NAMED) && boxes[0]);
    if (!box) return;
    texts.take([box[0] - 2, box[1], width + 4, LABEL_SIZE]);
    texts.take(box);
    const fill = bold || scene.home[v] >= 0 || !scene.regions.length ? ink : muted;
    pen.text(text, box[0], box[1] + LABEL_SIZE - 1.5, { size: LABEL_SIZE, bold, fill, halo: paper });
  }

  const marked = [...(view.pointed.vertices ?? []), ...view.selected];
  if (marked.length <= 12) for (const v of marked) name(v, true);
  paintRegionLabels(pen, view, texts);
  if (roomy) for (const v of marked.slice(0, 100)) name(v, true);
  for (const v of shown.slice(0, MOST_TRIED)) {
    if (scene.home[v] >= 0 || camera.scale * scene.spacing >= ROOM_FOR_NAMES * 1.3) name(v, false);
  }
}

// A number goes above its disc, or inside if that has no members to hide. Captions come after all numbers.
/** @type {(pen: Pen, view: View, space: ReturnType<typeof freeSpace>) => void} */
function paintRegionLabels(pen, { scene, camera, captions, chosen }, space) {
  const { ink, paper } = palette();
  const inside = scene.kind === "overview";
  const order = [...scene.regions.keys()].sort(
    (a, b) => Number(scene.regions[b].number === chosen) - Number(scene.regions[a].number === chosen),
  );

  /** @type {(text: string, x: number, tops: number[], style: TextStyle) => void} */
  function write(text, x, tops, style) {
    const width = textWidth(text, style.size, style.bold);
    const box = tops.map((top) => [x - width / 2, top, width, style.size - 2]).find(space.isFree);
    if (!box) return;
    space.take(box);
    pen.text(text, box[0], box[1] + style.size - 2.5, { fill: ink, ...style });
  }

  for (const place of order) {
    const [x, y, radius] = circleOf(camera, scene.regions[place]);
    const size = Math.round(Math.min(15, 9.5 + radius / 12));
    const tops = inside ? [y - size / 2 + 1] : [y - radius - size + 1, y + radius + 1, y - size / 2];
    write(String(scene.regions[place].number), x, tops, { size, bold: true, halo: inside ? undefined : paper });
  }
  for (const place of order) {
    const [x, y, radius] = circleOf(camera, scene.regions[place]);
    const caption = radius >= 12 && captions(scene.regions[place].number, place);
    if (caption)
      write(caption, x, [inside && radius > 30 ? y + 10 : y + radius + 2], { size: LABEL_SIZE, halo: paper });
  }
}
