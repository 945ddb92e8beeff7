// The view of `SearchBox`.

import { mountSearch } from "../search.js";

/** @type {Render} */
export function render({ model, el }) {
  const show = mountSearch(
    el,
    (query) => model.send({ query }),
    (query, place, adding) => model.send({ query, take: true, place, adding }),
  );
  model.on("msg:custom", show);
}
