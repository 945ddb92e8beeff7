// The view of `Atlas`.

import { mountAtlas } from "../groups/atlas.js";

/** @type {Render<AtlasData>} */
export function render({ model, el }) {
  return mountAtlas(el, model);
}
