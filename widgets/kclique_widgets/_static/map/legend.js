// What the colours, shapes and sizes mean, as entries that the page and the saved pictures both draw.

import { add, clipped, element, listen, saveBlob } from "../dom.js";
import { LABEL_SIZE } from "./labels.js";
import { paintMarks, paintNetwork } from "./painter.js";
import { palette, scaleColour } from "./palette.js";
import { canvasPen, svgPen, textWidth } from "./pens.js";
import { inSlices } from "./surface.js";

const LEGEND_ROW = 18;

// An entry has a `text`, after `marks` that are pen styles with a radius.
/** @type {(view: Pick<View, "scene" | "look">, columns: Columns) => LegendEntry[]} */
export function legendEntries({ scene, look }, { colour, size }) {
  const { ink, rest, mark, kinds } = palette();
  /** @type {(fill: string, more?: Partial<Swatch>) => Swatch} */
  const dot = (fill, more) => ({ fill, radius: 4, ...more });
  const overview = scene.kind === "overview";
  /** @type {LegendEntry[]} */
  const entries = [];
  if (colour?.scale && colour.texts.length) {
    const ramp = Array.from({ length: 7 }, (_, step) => dot(scaleColour(step / 6), { shape: "square", radius: 5 }));
    entries.push({ text: `${overview ? "median " : ""}${colour.title}: ${colour.texts[0]}`, marks: [] });
    entries.push({ text: colour.texts[colour.texts.length - 1], marks: ramp });
  } else if (colour) {
    const used = new Set(colour.codes);
    entries.push({ text: `${overview ? "commonest " : ""}${colour.title}:`, marks: [] });
    colour.texts.slice(0, look.inks.length - 1).forEach((text, code) => {
      const { colour: fill, shape } = look.inks[code + 1];
      if (used.has(code))
        entries.push({ text: clipped(text, 20), marks: [dot(fill, overview ? {} : { shape })], code });
    });
    if (colour.texts.length >= look.inks.length) entries.push({ text: "others", marks: [dot(rest)] });
  } else if (scene.regions.length) {
    const marks = kinds.slice(0, 3).map((fill) => dot(fill));
    entries.push({ text: overview ? "a group, sized by its members" : "in a numbered group", marks });
    if (scene.home.includes(-1)) entries.push({ text: "the rest", marks: [dot(rest, { radius: 2.5 })] });
  }
  if (colour?.codes.includes(-1)) entries.push({ text: "no value", marks: [dot(rest)] });
  if (scene.links.length) entries.push({ text: "thicker links stand for more edges", marks: [] });
  if (scene.shared.length) entries.push({ text: "in several groups", marks: [{ stroke: ink, width: 1.5, radius: 4 }] });
  if (size?.texts.length) {
    const marks = [2, 5].map((radius) => dot(rest, { radius }));
    entries.push({ text: `${size.title}: ${size.texts[0]} to ${size.texts.at(-1)}`, marks });
  }
  if (look.peeling && !overview) {
    entries.push({ text: "removed in this round", marks: [dot(mark, { shape: "diamond" })] });
    entries.push({ text: "gone", marks: [dot(rest, { radius: 2, alpha: 0.5 })] });
  }
  return entries;
}

/** @type {(pen: Pen, marks: Swatch[], x: number, y: number) => void} */
function paintSwatch(pen, marks, x, y) {
  marks.forEach((style, place) => pen.marks([x + 6 + 9 * place, y, style.radius], style));
}

/** @type {(marks: Swatch[]) => number} */
function swatchWidth(marks) {
  return marks.length && 9 * marks.length + 4;
}

// `point(code)` is told which category the pointer is on.
/** @type {(el: HTMLElement, entries: LegendEntry[], point: (code?: number) => void) => void} */
export function showLegend(el, entries, point) {
  el.replaceChildren();
  for (const { text, marks, code } of entries) {
    const entry = add(el, "span");
    if (marks.length) {
      const canvas = add(entry, "canvas");
      canvas.style.width = `${swatchWidth(marks)}px`;
      paintSwatch(canvasPen(canvas, swatchWidth(marks), 14, 2), marks, 0, 7);
    }
    entry.append(text);
    if (code !== undefined) listen(entry, { pointerenter: () => point(code), pointerleave: () => point() });
  }
}

// The entries with the place of each in rows of this width.
/** @type {(entries: LegendEntry[], width: number) => (LegendEntry & { x: number, row: number })[]} */
function flowed(entries, width) {
  let [x, row] = [8, 0];
  return entries.map((entry) => {
    const needed = swatchWidth(entry.marks) + textWidth(entry.text, LABEL_SIZE) + 12;
    if (x > 8 && x + needed > width) [x, row] = [8, row + 1];
    x += needed;
    return { ...entry, x: x - needed, row };
  });
}

// Saves what the camera sees, with the legend below it.
/** @type {(format: string, view: View, entries: LegendEntry[], name: string) => Promise<void>} */
export async function savePicture(format, view, entries, name) {
  const { width, height } = view.camera;
  const placed = flowed(entries, width);
  const total = height + (placed.length ? (placed[placed.length - 1].row + 1) * LEGEND_ROW + 8 : 0);
  const canvas = element("canvas");
  const vector = format === "svg" ? svgPen(width, total) : undefined;
  const pen = vector ?? canvasPen(canvas, width, total, 3, { willReadFrequently: true });
  /** @type {(top: number, bottom: number) => void} */
  const cover = (top, bottom) => {
    const middle = (top + bottom) / 2;
    pen.lines([0, middle, width, middle], { stroke: palette().paper, width: bottom - top });
  };
  cover(0, total);
  await inSlices(paintNetwork(pen, view), pen);
  paintMarks(pen, { ...view, pointed: {} });
  cover(height, total);
  for (const { text, marks, x, row } of placed) {
    const y = height + 4 + (row + 0.5) * LEGEND_ROW;
    paintSwatch(pen, marks, x, y);
    pen.text(text, x + swatchWidth(marks) + 2, y + 4, { size: LABEL_SIZE, fill: palette().muted });
  }
  saveBlob(
    vector?.blob() ?? (await new Promise((done) => canvas.toBlob((blob) => blob && done(blob)))),
    `${name}.${format}`,
  );
}
