// Building elements. Text only ever enters the page as text nodes, never as markup.

/** @typedef {Node|string|number|null|undefined|false} Child */
/** @typedef {Record<string, string|number|boolean|null|undefined|((event: any) => unknown)>} Attributes */

/**
 * An attribute that is a function listens for the event of its name.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...(Child|Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : `${value}`);
  }
  element.append(...nodes(children));
  return element;
}

/** @param {(Child|Child[])[]} children */
function nodes(children) {
  return children.flat().flatMap((child) => {
    return child == null || child === false ? [] : [child instanceof Node ? child : `${child}`];
  });
}

/**
 * Keeps the keyboard on the element that has the same `data-focus`.
 * @param {HTMLElement} parent
 * @param {() => void} change
 */
function keepingFocus(parent, change) {
  const focused = document.activeElement;
  const mark = parent.contains(focused) && focused?.getAttribute("data-focus");
  change();
  if (!mark || parent.contains(focused)) return;
  const heir = parent.querySelector(`[data-focus="${CSS.escape(mark)}"]`);
  if (heir instanceof HTMLElement) heir.focus({ preventScroll: true });
}

/**
 * @param {HTMLElement} parent
 * @param {...(Child|Child[])} children
 */
export function fill(parent, ...children) {
  keepingFocus(parent, () => parent.replaceChildren(...nodes(children)));
}

/** @type {WeakMap<Element, string>} */
const drawnFrom = new WeakMap();

/**
 * Shows an element for each item, and leaves alone those whose item is as it was, so that a live
 * update takes away no selection and no click.
 * @template Item
 * @param {HTMLElement} parent
 * @param {Item[]} items
 * @param {(item: Item) => HTMLElement} draw
 */
export function reconcile(parent, items, draw) {
  const old = new Map([...parent.children].map((child) => [drawnFrom.get(child), child]));
  const wanted = items.map((item) => {
    const signature = JSON.stringify(item, (key, value) => (key === "progress" ? null : value));
    const element = old.get(signature) ?? draw(item);
    drawnFrom.set(element, signature);
    return element;
  });
  keepingFocus(parent, () => {
    for (const child of [...parent.children]) if (!wanted.includes(child)) child.remove();
    wanted.forEach((element, at) => {
      if (parent.children[at] !== element) parent.insertBefore(element, parent.children[at] ?? null);
    });
  });
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}
