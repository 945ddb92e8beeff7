// A page without a browser, and a model without a kernel.

import { JSDOM } from "jsdom";

const { window } = new JSDOM("<body></body>", { url: "http://localhost/" });
for (const name of ["document", "HTMLElement", "HTMLInputElement", "MutationObserver", "Event", "sessionStorage"]) {
  Object.defineProperty(globalThis, name, { value: window[name], configurable: true });
}

export const tick = () => new Promise((resume) => setTimeout(resume));

export function attached() {
  document.body.replaceChildren();
  return document.body.appendChild(document.createElement("div"));
}

// Returns whether the key was left to do what it usually does.
export function press(el, key) {
  return el.dispatchEvent(new window.KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));
}

export function fakeModel(traits = {}) {
  const listeners = [];
  const emit = (event, ...values) => listeners.forEach(([name, listener]) => name === event && listener(...values));
  const sent = [];
  return {
    sent,
    emit,
    get: (name) => traits[name],
    set: (name, value) => ((traits[name] = value), emit(`change:${name}`)),
    save_changes() {},
    on: (event, listener) => listeners.push([event, listener]),
    send: (message) => sent.push(message),
  };
}

export const base64 = (numbers, Kind = Int32Array) => Buffer.from(Kind.from(numbers).buffer).toString("base64");

// The path Ann - Bob - Cy - Di along the x axis. The first two are group 1.
export const PATH = {
  ...{ kind: "whole", note: "", noun: "Group", spacing: 1, links: "", shared: "" },
  names: ["Ann Müller", "Bob", "Cy", "Di"],
  ids: ["1", "2", "3", "231"],
  xy: base64([0, 0, 1, 0, 5, 0, 9, 0], Float32Array),
  positions: base64([10, 11, 12, 13]),
  home: base64([0, 0, -1, -1]),
  edges: base64([0, 1, 1, 2, 2, 3]),
  regions: [{ number: 1, x: 0.5, y: 0, radius: 1.5 }],
};
