// Speed, steering, hitch angles and commands over time, against their limits.

import { find, html, line, path, ring, set, svg } from "./dom.js";
import { DEGREE, clamp, corners } from "./geometry.js";
import { indexAt, runsOf, sampleAt } from "./motion.js";
import { scrub } from "./playback.js";
import { state, watch } from "./store.js";
import { fixed } from "./words.js";

/** The view box, which is stretched to the plot's size, and the room for the limits' labels. */
const [WIDTH, HEIGHT, MARGIN] = [1000, 100, 14];
/** A limit this many times the largest value stands for "none", and would flatten the curve. */
const FAR = 50;

/**
 * @typedef {object} Quantity
 * @property {string} title
 * @property {string} unit One that begins with a degree sign is converted from radians.
 * @property {Point[]} limits The least and the most, for each curve.
 * @property {(sample: Sample) => number[]} [ofState]
 * @property {(command: Command) => number[]} [ofCommand]
 */

/** @type {(vehicle: Vehicle) => Quantity[]} */
function quantities({ model, limits, trailers = [] }) {
  const within = (most = 0) => /** @type {Point} */ ([-most, most]);
  const isCar = model !== "differential";
  /** @type {Quantity[]} */
  const all = [
    {
      title: "Speed",
      unit: " m/s",
      limits: [[-(limits.reverse_speed ?? limits.speed), limits.speed]],
      ofState: (s) => [s.speed],
    },
    isCar
      ? { title: "Steering", unit: "°", limits: [within(limits.steer)], ofState: (s) => [s.steer ?? 0] }
      : { title: "Turn rate", unit: "°/s", limits: [within(limits.turn_rate)], ofState: (s) => [s.turn_rate ?? 0] },
    {
      title: "Hitch",
      unit: "°",
      limits: trailers.map((t) => within(t.max_hitch_angle)),
      ofState: (s) => s.hitch_angles,
    },
    {
      title: "Acceleration",
      unit: " m/s²",
      limits: [within(Math.max(limits.accel, limits.brake ?? 0))],
      ofCommand: (c) => [c.accel],
    },
    {
      title: isCar ? "Steering rate" : "Turn acceleration",
      unit: isCar ? "°/s" : "°/s²",
      limits: [within(limits.steer_rate ?? limits.turn_accel)],
      ofCommand: (c) => [c.steer_rate ?? c.turn_accel ?? 0],
    },
  ];
  return all.filter((quantity) => quantity.limits.length);
}

/** @type {(quantity: Quantity, plan: Plan) => Point[][]} */
function curvesOf({ limits, ofState, ofCommand }, { trajectory, commands }) {
  /** @type {(i: number) => Point[]} */
  const curve = (i) => {
    if (ofState) return trajectory.map((sample) => [sample.t, ofState(sample)[i]]);
    return commands.flatMap((held) =>
      [held.t, held.t + held.duration].map((t) => /** @type {Point} */ ([t, ofCommand?.(held)[i]])),
    );
  };
  return limits.map((_, i) => curve(i));
}

/**
 * Returns the figure, and the function that shows an instant in it.
 * @type {(quantity: Quantity, plan?: Plan) => [HTMLElement, (time: number) => void]}
 */
function plot(quantity, plan) {
  const { title, unit, limits, ofState, ofCommand } = quantity;
  const curves = plan ? curvesOf(quantity, plan) : [];
  const peak = curves.flat().reduce((most, [, value]) => Math.max(most, Math.abs(value)), 0);
  const isFar = peak > 0 && Math.max(...limits.flat()) > FAR * peak && Boolean(ofCommand);
  const [least, most] = isFar ? [-peak, peak] : [Math.min(...limits.flat()), Math.max(...limits.flat())];
  const duration = plan?.summary.duration || 1;
  /** @type {Project} */
  const project = ([t, value]) => [
    (t / duration) * WIDTH,
    MARGIN + ((most - value) / (most - least || 1)) * (HEIGHT - 2 * MARGIN),
  ];
  const level = (/** @type {number} */ value) =>
    line(
      [
        [0, value],
        [duration, value],
      ],
      project,
    );
  const text = (/** @type {number} */ value) => (unit.startsWith("°") ? fixed(value / DEGREE, 0) : fixed(value, 1));
  const reversing = (plan ? runsOf(plan) : []).filter(({ gear }) => gear === "reverse");
  const bands = reversing.map(({ samples }) =>
    corners({ min: [samples[0].t, least], max: [samples[samples.length - 1].t, most] }),
  );

  const [cursor, reading] = [path("cursor", ""), html("span")];
  const chart = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none", "aria-hidden": "true" },
    path("reversing", bands.map((band) => ring(band, project)).join("")),
    path("zero", level(0)),
    path("limit", isFar ? "" : [...new Set(limits.flat())].map(level).join("")),
    ...curves.map((curve, i) => path(`curve curve-${i % 4}`, line(curve, project))),
    cursor,
  );
  const labels = isFar
    ? []
    : [html("small", { class: "upper" }, text(most)), html("small", { class: "lower" }, text(least))];
  const show = (/** @type {number} */ time) => {
    if (!plan) return;
    const command = plan.commands[indexAt(plan.commands, time)];
    const values = ofState?.(sampleAt(plan.trajectory, time)) ?? (command && ofCommand?.(command)) ?? [0];
    reading.textContent = values.map(text).join(", ") + unit;
    set(cursor, { d: `M${Math.min(time / duration, 1) * WIDTH} 0v${HEIGHT}` });
  };
  return [html("figure", {}, html("figcaption", {}, html("b", {}, title), reading), chart, ...labels), show];
}

export function startPlots() {
  const panel = find("plots", HTMLElement);
  /** @type {ReturnType<typeof plot>[]} */
  let plots = [];
  const vehicle = () => (state.result?.scenario ?? state.scenario).vehicle;
  watch(
    () => [state.result, vehicle()],
    () => {
      plots = quantities(vehicle()).map((quantity) => plot(quantity, state.result?.plan));
      panel.replaceChildren(...plots.map(([figure]) => figure));
    },
  );
  watch(
    () => [plots, state.time],
    () => plots.forEach(([, show]) => show(state.time)),
  );
  const follow = (/** @type {PointerEvent} */ { target, buttons, clientX, pointerId, type }) => {
    const chart = target instanceof Element ? target.closest("svg") : null;
    if (type === "pointerdown" && buttons === 1) chart?.setPointerCapture(pointerId);
    if (!chart?.hasPointerCapture(pointerId)) return;
    const { left, width } = chart.getBoundingClientRect();
    if (state.result) scrub(clamp((clientX - left) / width, 0, 1) * state.result.plan.summary.duration);
  };
  panel.addEventListener("pointerdown", follow);
  panel.addEventListener("pointermove", follow);
}
