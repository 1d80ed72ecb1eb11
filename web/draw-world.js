// The scenario on the map: the ground, the things on it, and their handles.

import { dot, find, line, path, ring, set, svg } from "./dom.js";
import { valueAt } from "./edits.js";
import { culprits } from "./faults.js";
import {
  apart,
  around,
  bearing,
  between,
  corners,
  frame,
  middle,
  minus,
  position,
  roundUp,
  widestChord,
} from "./geometry.js";
import {
  GOALS,
  MOVING,
  OBSTACLES,
  VIA,
  ZONES,
  goalPointers,
  kindOf,
  nameOf,
  placeOf,
  pointersInto,
} from "./pointers.js";
import { drawRig } from "./rig.js";
import { state, watch } from "./store.js";
import { cornersOf, handlesOf, isVia } from "./things.js";
import { beginOf, endOf } from "./tracks.js";
import { gridCorners, toScreen, toWorld } from "./view.js";
import { distance, fixed } from "./words.js";

/** Pixels. */
const NARROWEST_LABELLED = 12;

/**
 * Each thing keeps its element, and so the focus, for as long as it exists.
 * @type {Map<string, { element: SVGGElement, shows: unknown[] }>}
 */
const elements = new Map();
const picture = svg("image", { width: 1, height: 1, preserveAspectRatio: "none" });

/**
 * Lines every `step` metres, over the part of `fence` that is in view.
 * @type {(fence: Bounds, step: number) => string}
 */
function lattice(fence, step) {
  const seen = around([toWorld([0, 0]), toWorld([state.view.width, state.view.height])]);
  const lines = [0, 1].flatMap((axis) => {
    const first = Math.ceil(Math.max(fence.min[axis], seen.min[axis]) / step);
    const length = Math.floor(Math.min(fence.max[axis], seen.max[axis]) / step) - first + 1;
    const at = (/** @type {number} */ i) =>
      [fence.min, fence.max].map((end) => /** @type {Point} */ (end.with(axis, (first + i) * step)));
    return Array.from({ length }, (_, i) => line(at(i), toScreen));
  });
  return lines.join("");
}

function drawGround() {
  const {
    scenario: { world },
    cells,
    view,
  } = state;
  const grid = gridCorners(world, cells);
  const step = roundUp(40 / view.scale);
  const layers = [path("floor", ring(world.bounds ? corners(world.bounds) : grid, toScreen))];
  if (world.bounds) layers.push(path("lattice", lattice(world.bounds, step)));
  find("ground", SVGGElement).replaceChildren(...layers, ...(grid.length ? [picture] : []));
  if (grid.length) {
    const [bottomLeft, , topRight, topLeft] = grid.map(toScreen);
    // Crisp cells that are smaller than a pixel would lose thin walls.
    picture.classList.toggle("crisp", (world.grid?.resolution ?? 0) * view.scale > 2);
    set(picture, { transform: `matrix(${[minus(topRight, topLeft), minus(bottomLeft, topLeft), topLeft]})` });
  }
  const ruler = find("ruler", HTMLElement);
  ruler.textContent = distance(step);
  ruler.style.width = `${step * view.scale}px`;
}

/** @type {(pointer: string, pose: Pose) => SVGElement[]} */
function drawEnd(pointer, pose) {
  const box = around(cornersOf(pose).map(toScreen));
  const slack = Math.max(0, pose.tolerance?.position ?? 0) * state.view.scale;
  const rig = drawRig(state.scenario.vehicle, pose, toScreen);
  return [
    path(
      "reach",
      rig
        .filter((part) => part.matches(".body"))
        .map((body) => body.getAttribute("d"))
        .join(""),
    ),
    ...rig,
    dot("tolerance", toScreen(position(pose)), slack),
    svg(
      "text",
      { x: middle(box)[0], y: Math.sin(pose.heading) > 0.5 ? box.max[1] + 11 : box.min[1] - 11 },
      nameOf(pointer),
    ),
  ];
}

/** @type {(pointer: string, via: Via) => SVGElement[]} */
function drawVia(pointer, via) {
  const at = toScreen(position(via));
  /** In pixels. @type {Point[]} */
  const arrow = [
    [18, 0],
    [10, 5],
    [10, -5],
  ];
  // Without a heading, a row runs from the point before.
  const before = valueAt(`${VIA}/${placeOf(pointer)[1] - 1}`) ?? state.scenario.start;
  const [direct, heading] = [bearing(position(before), position(via)), via.heading];
  const isReverse = heading !== undefined && (via.gear ? via.gear === "reverse" : Math.cos(heading - direct) < 0);
  const entry = frame(position(via), heading ?? direct)([(isReverse ? 1 : -1) * (via.approach ?? 0), 0]);
  return [
    ...(via.approach ? [path("approach", line([entry, position(via)], toScreen))] : []),
    dot("reach", at, 8),
    dot("shape", at, Math.max(0, via.radius) * state.view.scale),
    path("arrow", via.heading === undefined ? "" : ring(arrow, frame(at, -via.heading))),
    dot("badge", at, 8),
    svg("text", { x: at[0], y: at[1] }, String(placeOf(pointer)[1] + 1)),
  ];
}

/** A zone's rules, unless it is too small on the screen to carry them. @type {(zone: Zone) => SVGElement[]} */
function drawRules({ points, speed, cost, whole_rig, direction, keep_out }) {
  const [from, to] = widestChord(points.map(toScreen));
  if (to[0] - from[0] < NARROWEST_LABELLED) return [];
  const rules = [speed === undefined ? "" : `≤ ${speed} m/s`, cost === undefined ? "" : `cost ×${cost}`];
  const words = keep_out ? "keep out" : [...rules, whole_rig && "whole rig"].filter(Boolean).join(", ");
  const [x, y] = between(from, to, 0.5);
  if (direction === undefined) return [svg("text", { x, y }, words)];
  /** In pixels. @type {Point[]} */
  const arrow = [
    [-12, 0],
    [12, 0],
    [6, 5],
    [12, 0],
    [6, -5],
  ];
  return [path("way", line(arrow, frame([x, y], -direction))), svg("text", { x, y: y - 18 }, words)];
}

/** A track, with the way that it leads and the times of its ends. @type {(mover: Mover) => SVGElement[]} */
function drawTrack(mover) {
  const points = cornersOf(mover).map(toScreen);
  if (!points.length) return [];
  const last = points[points.length - 1];
  const before = points.findLast((point) => apart(point, last) > NARROWEST_LABELLED);
  /** In pixels. @type {Point[]} */
  const tip = [
    [-11, 4],
    [-5, 0],
    [-11, -4],
  ];
  // `h0` makes a dot of a track that stays in one place.
  const track = `${line(points, (pixel) => pixel)}h0`;
  const arrow = before ? line(tip, frame(last, bearing(before, last))) : "";
  /** @type {(at: Point, ...times: number[]) => SVGElement} */
  const label = ([x, y], ...times) => svg("text", { x, y: y - 16 }, `${times.map((t) => fixed(t, 1)).join(" to ")} s`);
  const labels =
    apart(points[0], last) > 2 * NARROWEST_LABELLED
      ? [label(points[0], beginOf(mover)), label(last, endOf(mover))]
      : [label(last, ...new Set([beginOf(mover), endOf(mover)]))];
  return [path("reach", track), path("track", track + arrow), ...labels];
}

/** @type {(pointer: string, thing: Thing) => SVGElement[]} */
function drawThing(pointer, thing) {
  if ("track" in thing) return drawTrack(thing);
  if (isVia(thing)) return drawVia(pointer, thing);
  if ("x" in thing) return drawEnd(pointer, thing);
  // The wide, invisible `reach` makes a thin or tiny thing easy to pick up.
  const shapes = ["reach", "shape"].map((role) => {
    if ("radius" in thing) return dot(role, toScreen(thing.center), Math.max(1, thing.radius * state.view.scale));
    const isOpen = "type" in thing && thing.type === "polyline";
    return path(role, (isOpen ? line : ring)(cornersOf(thing), toScreen));
  });
  return "type" in thing || "min" in thing ? shapes : [...shapes, ...drawRules(thing)];
}

/** @type {(zone: Zone) => string} */
function strictestRule({ speed, cost, direction, keep_out }) {
  if (keep_out) return "keep-out";
  if (speed !== undefined) return "slow";
  return cost === undefined && direction !== undefined ? "one-way" : "costly";
}

/** @param {string} pointer */
export function classesOf(pointer) {
  const [[list, index], thing] = [placeOf(pointer), valueAt(pointer)];
  const classes = [
    kindOf(pointer),
    thing.type,
    list === ZONES && strictestRule(thing),
    list === GOALS && index !== (state.result?.plan.summary.goal ?? index) && "not-taken",
    pointer === state.selected && "selected",
    culprits().includes(pointer) && "at-fault",
  ];
  return classes.filter(Boolean).join(" ");
}

function drawThings() {
  const { scenario, selected, view } = state;
  const { world, vehicle, via } = scenario;
  const layer = find("things", SVGGElement);
  const pointers = new Set([
    ...(world.bounds ? ["/world/bounds"] : []),
    ...pointersInto(ZONES, world.zones),
    ...pointersInto(MOVING, world.moving),
    ...pointersInto(OBSTACLES, world.obstacles),
    "/start",
    ...goalPointers(scenario),
    ...pointersInto(VIA, via),
  ]);
  for (const [pointer, { element }] of elements) {
    if (pointers.has(pointer)) continue;
    element.remove();
    elements.delete(pointer);
  }
  // Each list is one stop for the Tab key.
  const isStop = (/** @type {string} */ pointer) => {
    const [list, index] = placeOf(pointer);
    return list && list === placeOf(selected)[0] ? pointer === selected : index === 0;
  };
  /** @type {Element | null} */
  let next = null;
  for (const pointer of [...pointers].reverse()) {
    const thing = valueAt(pointer);
    const entry = elements.get(pointer);
    const element =
      entry?.element ?? svg("g", { "data-thing": pointer, role: "button", "aria-label": nameOf(pointer) });
    if (!entry) layer.insertBefore(element, next);
    const shows = [thing, vehicle, view];
    if (shows.some((value, i) => value !== entry?.shows[i])) element.replaceChildren(...drawThing(pointer, thing));
    set(element, {
      class: `thing ${classesOf(pointer)}`,
      tabindex: isStop(pointer) ? 0 : -1,
    });
    elements.set(pointer, { element, shows });
    next = element;
  }
}

function drawHandles() {
  const handles = [...new Set(["/start", "/goal", state.selected])]
    .filter(valueAt)
    .flatMap((pointer) =>
      handlesOf(valueAt(pointer)).map(({ at, from }, index) =>
        svg(
          "g",
          { class: `handle ${classesOf(pointer)}`, "data-thing": pointer, "data-handle": index },
          path("bar", from ? line([from, at], toScreen) : ""),
          dot("reach", toScreen(at), from ? 15 : 6),
          dot("knob", toScreen(at), from ? 6 : 4),
        ),
      ),
    );
  const anchor = state.anchor ? [dot("anchor moving", toScreen(state.anchor), 10)] : [];
  find("handles", SVGGElement).replaceChildren(...handles, ...anchor);
}

export function startWorld() {
  watch(
    () => [state.cells],
    () => state.cells && set(picture, { href: `data:image/png;base64,${state.cells.png}` }),
  );
  watch(() => [state.scenario.world.bounds, state.cells, state.view], drawGround);
  const shown = () => [state.scenario, state.view, state.selected, state.problem, state.result?.plan.summary.goal];
  watch(shown, drawThings);
  watch(() => [...shown(), state.anchor], drawHandles);
}
