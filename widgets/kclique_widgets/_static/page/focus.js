// Keeps the keyboard working inside the explorer and the report.

import { listen } from "../dom.js";

const FOCUSABLE = "button, input, select, [tabindex='0']";

// JupyterLab would take Enter, arrows and letters as commands for the notebook, and move the focus to a cell.
/** @type {(root: HTMLElement) => void} */
export function keepKeys(root) {
  listen(root, {
    // It heeds this only on the focused element.
    focusin: ({ target }) => target instanceof HTMLElement && (target.dataset.lmSuppressShortcuts = "true"),
    keydown: (event) => event.key === "Enter" && event.stopPropagation(),
  });
}

/** @type {(el: Element) => boolean} */
function isUsable(el) {
  return el.isConnected && !el.matches(":disabled") && (el.checkVisibility?.() ?? true);
}

/** @type {(el: HTMLElement) => string} */
function identity(el) {
  return `${el.tagName} ${el.dataset.key ?? el.textContent}`;
}

// Within the nearest of the `ancestors` that has any: the same control drawn anew, that ancestor, or its first control.
/** @type {(lost: HTMLElement, ancestors: HTMLElement[]) => HTMLElement | undefined} */
function successor(lost, ancestors) {
  for (const ancestor of ancestors.filter(isUsable)) {
    const controls = [.../** @type {NodeListOf<HTMLElement>} */ (ancestor.querySelectorAll(FOCUSABLE))].filter(
      isUsable,
    );
    const same = controls.find((control) => identity(control) === identity(lost));
    const next = same ?? (ancestor.hasAttribute("tabindex") ? ancestor : controls[0]);
    if (next) return next;
  }
}

// A control that is redrawn, hidden or disabled would drop the focus to the top of the page. Returns the observer.
/** @type {(root: HTMLElement) => MutationObserver} */
export function keepFocus(root) {
  /** @type {HTMLElement | undefined} */
  let focused;
  /** @type {HTMLElement[]} */
  let ancestors = [];
  listen(root, {
    focusin({ target }) {
      [focused, ancestors] = [/** @type {HTMLElement} */ (target), []];
      for (let at = focused.parentElement; at && root.contains(at); at = at.parentElement) ancestors.push(at);
    },
  });
  const observer = new MutationObserver(() => {
    if (!focused) return;
    const isElsewhere = document.activeElement !== focused;
    if (isElsewhere && (document.activeElement !== document.body || isUsable(focused))) focused = undefined;
    else if (!isUsable(focused)) successor(focused, ancestors)?.focus({ preventScroll: true });
  });
  observer.observe(root, { subtree: true, childList: true, attributeFilter: ["style", "class", "hidden", "disabled"] });
  return observer;
}
