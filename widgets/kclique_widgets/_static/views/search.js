// The view of `SearchBox`.

export default {
  render({ model, el }) {
    const take = (query, place, adding) => model.send({ query, take: true, place, adding });
    model.on(
      "msg:custom",
      mountSearch(el, (query) => model.send({ query }), take),
    );
  },
};
