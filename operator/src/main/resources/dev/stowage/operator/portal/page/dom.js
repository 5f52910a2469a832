// Builds elements. Every string becomes a text node or an attribute's value, and none is ever parsed as markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (name === 'style') Object.assign(element.style, value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  return put(element, children);
}

/** Replaces an element's children. Lists are flattened, and null and false are left out. */
export function put(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(child => child != null && child !== false));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export const div = (classes, ...children) => html('div', {class: classes}, children);

export const span = (classes, ...children) => html('span', {class: classes}, children);

export const button = (classes, click, ...children) => html('button', {type: 'button', class: classes, click}, children);

export const byId = id => document.getElementById(id);

const drawnFrom = new WeakMap();

/** Redraws only if the data has changed, so that a refresh takes neither the focus nor a selection away. */
export function redraw(element, data, draw) {
  const text = JSON.stringify(data);
  if (drawnFrom.get(element) !== text) {
    drawnFrom.set(element, text);
    put(element, draw());
  }
}

/** Marks one of some buttons as the chosen one. */
export function press(buttons, chosen) {
  for (const each of buttons) each.setAttribute('aria-pressed', each === chosen);
}
