// Making and finding elements. Text only ever goes in as text.

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return set(element, attributes);
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.append(...children);
  return set(element, attributes);
}

/** @type {(classes: string, d: string) => SVGPathElement} */
export const path = (classes, d) => svg("path", { class: classes, d });

/** @type {(classes: string, at: Point, r: number) => SVGCircleElement} */
export const dot = (classes, [cx, cy], r) => svg("circle", { class: classes, cx, cy, r });

/** Path data for a line. @type {(points: Point[], project: Project) => string} */
export const line = (points, project) =>
  points
    .map(project)
    .map(([x, y], i) => `${i ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`)
    .join("");

/** Path data for a closed outline. @type {(points: Point[], project: Project) => string} */
export const ring = (points, project) => (points.length ? `${line(points, project)}Z` : "");

/** @type {(id: string, action: (event: MouseEvent) => void) => void} */
export const onClick = (id, action) => find(id, HTMLButtonElement).addEventListener("click", action);

export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
