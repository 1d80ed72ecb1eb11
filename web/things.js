// What can be picked up on the map, and what moving, turning and reshaping does to each.

import { valueAt } from "./edits.js";
import {
  DEGREE,
  apart,
  around,
  bearing,
  corners,
  frame,
  middle,
  minus,
  plus,
  position,
  rectangle,
  tidy,
} from "./geometry.js";
import { goalsOf } from "./pointers.js";
import { footprint, outline, sizeOf } from "./rig.js";
import { state } from "./store.js";
import { rerouted, walker } from "./tracks.js";

/** How far a turning knob stands off, in pixels. */
const STALK = 20;
/** An outline with more vertices gets no handles. */
const MOST_HANDLES = 200;

/** To a round number of metres that is finer than a pixel. @param {number} metres */
function snap(metres) {
  const step = 10 ** Math.floor(Math.log10(1 / state.view.scale));
  return tidy(Math.round(metres / step) * step);
}

/** @type {Project} */
export const snapped = ([x, y]) => [snap(x), snap(y)];

/** @type {(from: Point, to: Point) => number} */
const wholeDegrees = (from, to) => Math.round(bearing(from, to) / DEGREE) * DEGREE;

/** @type {(thing: Thing) => thing is Via} */
export const isVia = (thing) => "x" in thing && "radius" in thing;

/** The thing that a pointer leads to or into. @param {string} pointer */
export function thingAt(pointer) {
  const found = /^\/(start|goal|world\/bounds|(goals|via|world\/(obstacles|moving|zones))\/\d+)(?=\/|$)/.exec(
    pointer,
  )?.[0];
  return found && valueAt(found) ? found : null;
}

/** The corners of a thing or its track, or of the square round a circle. @type {(thing: Thing) => Point[]} */
export function cornersOf(thing) {
  if ("track" in thing) return thing.track.map(position);
  if (isVia(thing)) return rectangle([2 * thing.radius, 2 * thing.radius]).map(frame(position(thing), 0));
  if ("x" in thing) return footprint(state.scenario.vehicle, thing).flat();
  if ("min" in thing) return corners(thing);
  if ("points" in thing) return thing.points;
  if (thing.type === "box") return rectangle(thing.size).map(frame(thing.center, thing.heading ?? 0));
  return rectangle([2 * thing.radius, 2 * thing.radius]).map(frame(thing.center, 0));
}

/** A disc has no heading to turn. @type {(mover: Mover) => boolean} */
const isDisc = ({ body }) => body?.radius !== undefined;

/** Takes the whole track elsewhere, at the same times. @type {(mover: Mover, place: Project, angle: number) => Mover} */
function carried(mover, place, angle) {
  const track = mover.track.map((sample) => {
    const [x, y] = place(position(sample));
    return { ...sample, x, y, ...(angle && !isDisc(mover) ? { heading: (sample.heading ?? 0) + angle } : {}) };
  });
  return { ...mover, track };
}

/** @type {(thing: Thing, by: Point) => Thing} */
export function moved(thing, by) {
  /** @type {Project} */
  const shift = (point) => {
    const [x, y] = plus(point, snapped(by));
    return [tidy(x), tidy(y)];
  };
  if ("track" in thing) return carried(thing, shift, 0);
  if ("min" in thing) return { min: shift(thing.min), max: shift(thing.max) };
  if ("points" in thing) return { ...thing, points: thing.points.map(shift) };
  if ("center" in thing) return { ...thing, center: shift(thing.center) };
  const [x, y] = shift(position(thing));
  return { ...thing, x, y };
}

/** @type {(thing: Thing, angle: number) => Thing} */
export function turned(thing, angle) {
  if ("x" in thing || "size" in thing) return { ...thing, heading: (thing.heading ?? 0) + angle };
  const centre = middle(around(cornersOf(thing)));
  /** @type {Project} */
  const turn = (point) => frame(centre, angle)(minus(point, centre));
  if ("track" in thing) return carried(thing, turn, angle);
  if (!("points" in thing)) return thing;
  const lane = "direction" in thing && thing.direction !== undefined && { direction: thing.direction + angle };
  return { ...thing, points: thing.points.map(turn), ...lane };
}

/** The thing that a drag draws. @type {(tool: string, from: Point, to: Point) => Thing} */
export function drawn(tool, from, to) {
  const [x, y] = snapped(from);
  if (tool === "goal") return { ...goalsOf(state.scenario).at(-1), x, y, heading: wholeDegrees(from, to) };
  if (tool === "via") return { x, y, radius: snap(apart(from, to)) };
  // Rounded down, so that the walker is there at once.
  if (tool === "walker") return walker(Math.floor(state.time * 10) / 10, [x, y], snapped(to));
  if (tool === "circle") return { type: "circle", center: snapped(from), radius: snap(apart(from, to)) };
  if (tool === "polyline") return { type: "polyline", points: [snapped(from), snapped(to)] };
  const box = around([from, to]);
  const { speed, reverse_speed = speed } = state.scenario.vehicle.limits;
  if (tool === "zone") return { points: corners(box).map(snapped), speed: (speed || reverse_speed) / 2 };
  return { type: "box", center: snapped(middle(box)), size: snapped(minus(box.max, box.min)) };
}

/** A thing of a handy size. @type {(tool: string, at: Point) => Thing} */
export function stamped(tool, at) {
  if (tool === "goal") return { ...drawn(tool, at, at), heading: goalsOf(state.scenario).at(-1)?.heading ?? 0 };
  const half = sizeOf(state.scenario.vehicle) * (tool === "zone" || tool === "walker" ? 1 : 0.25);
  return tool === "circle" || tool === "via"
    ? drawn(tool, at, plus(at, [half, 0]))
    : drawn(tool, minus(at, [half, half]), plus(at, [half, half]));
}

/** @type {(thing: Pose | Via | Box, pivot: Point, reach: number) => Handle} */
function turningKnob(thing, pivot, reach) {
  const place = frame(pivot, thing.heading ?? 0);
  const drag = (/** @type {Point} */ to) => ({ ...thing, heading: wholeDegrees(pivot, to) });
  return { at: place([reach + STALK / state.view.scale, 0]), from: place([reach, 0]), drag };
}

/** Each corner moves, and the opposite one stays. @type {(box: Box) => Handle[]} */
function boxCorners(box) {
  return cornersOf(box).map((at, i, all) => ({
    at,
    drag(to) {
      const fixed = all[(i + 2) % 4];
      const [x, y] = frame([0, 0], -(box.heading ?? 0))(minus(to, fixed));
      return { ...box, center: snapped(middle(around([fixed, to]))), size: snapped([Math.abs(x), Math.abs(y)]) };
    },
  }));
}

/** The knob for the radius stays clear of the point itself. @type {(via: Via) => Handle[]} */
function viaHandles(via) {
  const [centre, reach] = [position(via), Math.max(via.radius, STALK / state.view.scale)];
  const at = frame(centre, via.heading ?? 0)([0, -reach]);
  /** @type {Handle} */
  const rim = { at, drag: (to) => ({ ...via, radius: snap(apart(centre, to)) }) };
  return via.heading === undefined ? [rim] : [rim, turningKnob(via, centre, reach)];
}

/** @type {(thing: Thing) => Handle[]} */
export function handlesOf(thing) {
  if ("track" in thing) {
    // Any other body would face the wrong way on a bent track.
    const points = isDisc(thing) && thing.track.length <= MOST_HANDLES ? cornersOf(thing) : [];
    return points.map((at, i) => ({ at, drag: (to) => rerouted(thing, i, snapped(to)) }));
  }
  if (isVia(thing)) return viaHandles(thing);
  if ("x" in thing) return [turningKnob(thing, position(thing), around(outline(state.scenario.vehicle.body)).max[0])];
  if ("min" in thing)
    return corners(thing).map((at, i, all) => ({ at, drag: (to) => around([all[(i + 2) % 4], snapped(to)]) }));
  if ("points" in thing) {
    const { points } = thing;
    if (points.length > MOST_HANDLES) return [];
    return points.map((at, i) => ({ at, drag: (to) => ({ ...thing, points: points.with(i, snapped(to)) }) }));
  }
  if (thing.type === "box") return [...boxCorners(thing), turningKnob(thing, thing.center, thing.size[0] / 2)];
  return [
    { at: plus(thing.center, [thing.radius, 0]), drag: (to) => ({ ...thing, radius: snap(apart(thing.center, to)) }) },
  ];
}
