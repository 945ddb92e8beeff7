// The map's colours. Those of categories follow Okabe and Ito, and the scale follows viridis: both are made for
// colour-blind readers. Beyond eight categories the shape changes, and every group also carries its number.

import { theme } from "../dom.js";

const PALETTES = {
  light: {
    paper: "#ffffff",
    ink: "#1f2530",
    muted: "#5d6675",
    rest: "#9aa2b0",
    edge: "#808080", // a pure grey, since thousands of faint layers would magnify any tint
    mark: "#d81b72",
    kinds: ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#44319c", "#a39a00"],
    scale: ["#d8d63a", "#6ccb5b", "#21a085", "#2d718e", "#424086", "#440154"],
  },
  dark: {
    paper: "#111111",
    ink: "#e8ebf0",
    muted: "#a3abb9",
    rest: "#757d8b",
    edge: "#999999",
    mark: "#ff5ca8",
    kinds: ["#3a8fd9", "#e69f00", "#14b085", "#d98ab6", "#8fd3f7", "#ee7326", "#9786f2", "#e3da4f"],
    scale: ["#55429a", "#3a68a0", "#2595a0", "#35b779", "#90d743", "#fde725"],
  },
};
export const SHAPES = ["circle", "square", "triangle", "diamond"];
export const SCALE_STEPS = 24;

export function palette() {
  return PALETTES[theme()];
}

/** @type {(number: number) => string} */
export function groupColour(number) {
  return palette().kinds[(number - 1) % palette().kinds.length];
}

/** @type {(share: number) => string} */
export function scaleColour(share) {
  const stops = palette().scale;
  const place = Math.min(share, 0.9999) * (stops.length - 1);
  const [low, high] = [0, 1].map((side) => parseInt(stops[Math.floor(place) + side].slice(1), 16));
  /** @type {(shift: number) => number} */
  const mix = (shift) => Math.round(((low >> shift) & 255) * (1 - (place % 1)) + ((high >> shift) & 255) * (place % 1));
  return `rgb(${mix(16)},${mix(8)},${mix(0)})`;
}
