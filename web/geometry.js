// Points in the plane.

export const DEGREE = Math.PI / 180;

/** @type {(a: Point, b: Point) => Point} */
export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];

/** @type {(a: Point, b: Point) => Point} */
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];

/** `a` at 0 and `b` at 1. @type {(a: Point, b: Point, share: number) => Point} */
export const between = (a, b, share) => [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share];

/** @type {(a: Point, b: Point) => number} */
export const apart = (a, b) => Math.hypot(...minus(a, b));

/** @type {(from: Point, to: Point) => number} */
export const bearing = (from, to) => Math.atan2(to[1] - from[1], to[0] - from[0]);

/** @type {(place: { x: number, y: number }) => Point} */
export const position = ({ x, y }) => [x, y];

/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/** Drops the noise of adding decimals. @param {number} value */
export const tidy = (value) => Number(value.toFixed(6));

/** The same direction, within half a turn of zero. @param {number} angle */
export const wrapped = (angle) => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

/**
 * Takes points from a frame at `origin`, turned by `heading`, to the world.
 * @type {(origin: Point, heading: number) => Project}
 */
export function frame(origin, heading) {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  return ([x, y]) => [origin[0] + cos * x - sin * y, origin[1] + sin * x + cos * y];
}

/** @type {(bounds: Bounds) => Point[]} */
export const corners = ({ min, max }) => [min, [max[0], min[1]], max, [min[0], max[1]]];

/** The corners of a rectangle about the origin. @type {(size: Point) => Point[]} */
export const rectangle = ([x, y]) => corners({ min: [-x / 2, -y / 2], max: [x / 2, y / 2] });

/** @type {(points: Point[]) => Bounds} */
export function around(points) {
  /** @type {Bounds} */
  const box = { min: [Infinity, Infinity], max: [-Infinity, -Infinity] };
  for (const [x, y] of points) {
    box.min = [Math.min(box.min[0], x), Math.min(box.min[1], y)];
    box.max = [Math.max(box.max[0], x), Math.max(box.max[1], y)];
  }
  return box;
}

/** @type {(bounds: Bounds) => Point} */
export const middle = ({ min, max }) => between(min, max, 0.5);

/** The longest level line inside a polygon, at half its height. @type {(ring: Point[]) => Point[]} */
export function widestChord(ring) {
  const centre = middle(around(ring));
  const crossings = ring.flatMap((from, i) => {
    const to = ring[(i + 1) % ring.length];
    const crosses = from[1] < centre[1] !== to[1] < centre[1];
    return crosses ? [between(from, to, (centre[1] - from[1]) / (to[1] - from[1]))] : [];
  });
  crossings.sort((a, b) => a[0] - b[0]);
  const chords = crossings.flatMap((from, i) => (i % 2 ? [] : [[from, crossings[i + 1]]]));
  return chords.reduce(
    (best, chord) => (apart(chord[0], chord[1]) > apart(best[0], best[1]) ? chord : best),
    [centre, centre],
  );
}

/** The least of 1, 2, 5, 10, 20 … that is at least `value`. @param {number} value */
export function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((step) => step * decade >= value) ?? 10);
}
