// The answer on the map: its route, the ground that it sweeps, the trees, the moving rig, and their legend.

import { dot, find, html, line, path, ring, svg } from "./dom.js";
import { apart, frame, position } from "./geometry.js";
import { runsOf, sampleAt } from "./motion.js";
import { goalsOf } from "./pointers.js";
import { drawRig, footprint, sizeOf } from "./rig.js";
import { state, watch } from "./store.js";
import { toScreen } from "./view.js";

/** The most outlines that are drawn along a route. */
const FOOTPRINTS = 60;

/** @type {(samples: Sample[]) => string} */
const track = (samples) => line(samples.map(position), toScreen);

/** @param {Result} result */
function route({ plan, old }) {
  const bends = plan.solver === "deformation" ? (plan.deformations ?? []) : [];
  return [
    ...(old ? [path("line old", track(old.trajectory))] : []),
    ...runsOf(plan).map(({ gear, samples }) => path(`line ${gear}`, track(samples))),
    svg("g", { class: "shear" }, ...bends.map(({ point }) => dot("", toScreen(point), 4))),
  ];
}

/** @param {Result} result */
function footprints({ plan, scenario: { vehicle } }) {
  const spacing = Math.max(0.6 * sizeOf(vehicle), plan.summary.length / FOOTPRINTS);
  return runsOf(plan).map(({ gear, samples }) => {
    const kept = [samples[0]];
    for (const sample of samples)
      if (apart(position(sample), position(kept[kept.length - 1])) >= spacing) kept.push(sample);
    return path(
      gear,
      kept
        .flatMap((sample) => footprint(vehicle, sample))
        .map((body) => ring(body, toScreen))
        .join(""),
    );
  });
}

/** @param {Trace} trace */
function trees(trace) {
  return ["start", "goal"].flatMap((root, i) => [
    path(`tree ${root}`, trace.trees[i].map((edge) => line(edge, toScreen)).join("")),
    path(`nodes ${root}`, trace.trees[i].map((edge) => `${line(edge.slice(-1), toScreen)}h0`).join("")),
  ]);
}

/** Those that fail are drawn over the others. @param {Drive[]} traces */
function drives(traces) {
  const ordered = [true, false].flatMap((passes) => traces.filter(({ passed }) => passed === passes));
  return ordered.flatMap(({ passed, path: axle, last_axle, touched_at }) => [
    path(`drive ${passed ? "passed" : "failed"}`, line(axle, toScreen) + line(last_axle, toScreen)),
    ...(touched_at ? [path("touch failed", `${line([touched_at], toScreen)}m-4-4 8 8m0-8-8 8`)] : []),
  ]);
}

/** The two ends of the final straight that the goal asks for, if it does. @type {(result: Result) => Point[]} */
function approachOf({ scenario, plan: { trajectory, summary } }) {
  const { approach } = goalsOf(scenario)[summary.goal ?? 0];
  const [last, moving] = [trajectory.at(-1), trajectory.findLast(({ speed }) => speed !== 0)];
  if (!approach || !last || !moving) return [];
  return [frame(position(last), last.heading)([-Math.sign(moving.speed) * approach, 0]), position(last)];
}

function drawAnswer() {
  const driven = state.simulation?.traces ?? [];
  const { result, trace, tightSpot, showsTrees, showsJoins } = state;
  find("drives", SVGGElement).replaceChildren(...drives(driven));
  find("tight-spot", SVGGElement).replaceChildren(...(tightSpot ? [dot("tight", toScreen(tightSpot), 8)] : []));
  const stuckAt = state.problem?.position;
  find("bottleneck", SVGGElement).replaceChildren(...(stuckAt ? [dot("stuck failed", toScreen(stuckAt), 14)] : []));
  const method = showsTrees || showsJoins ? trace : null;
  find("route", SVGGElement).replaceChildren(
    ...(result ? [path("approach", line(approachOf(result), toScreen)), ...route(result)] : []),
  );
  find("footprints", SVGGElement).replaceChildren(...(result && !method && !result.old ? footprints(result) : []));
  const first = method ? [path("line first", line(method.first, toScreen))] : [];
  find("trees", SVGGElement).replaceChildren(...(method && showsTrees ? trees(method) : []), ...first);

  /** @type {[unknown, string, string][]} */
  const legend = [
    [result, "forward", "forward"],
    [result?.plan.trajectory.some(({ speed }) => speed < 0), "reverse", "reverse"],
    [result && approachOf(result).length, "approach", "approach"],
    [result?.old, "old", "old trajectory"],
    [result?.plan.solver === "deformation" && result.plan.deformations?.length, "shear bend", "deformed from here"],
    [method, "start", "from the start"],
    [method, "goal", "from the goal"],
    [method?.first.length, "first", "first path, before improving"],
    [showsJoins && method?.joins.length, "shear", "shear lines"],
    [state.scenario.world.moving?.length, "moving", "moving obstacle"],
    [result?.answer?.order.length, "wait", "would wait, if the other were late"],
    [tightSpot, "tight", "least distance"],
    [stuckAt, "stuck failed", "the search was stuck here"],
    [driven.some(({ passed }) => passed), "passed", "drive that passes"],
    [driven.some(({ passed }) => !passed), "failed", "drive that fails"],
  ];
  const entries = legend
    .filter(([applies]) => applies)
    .map(([, classes, text]) => html("li", { class: classes }, text));
  find("legend", HTMLElement).replaceChildren(...entries);
}

function drawMovingRig() {
  const { result, time } = state;
  const parts =
    result && time > 0 ? drawRig(result.scenario.vehicle, sampleAt(result.plan.trajectory, time), toScreen) : [];
  find("rig", SVGGElement).replaceChildren(...parts);
}

export function startAnswer() {
  watch(
    () => [
      state.scenario.world.moving?.length,
      state.result,
      state.trace,
      state.simulation,
      state.tightSpot,
      state.problem,
      state.showsTrees,
      state.showsJoins,
      state.view,
    ],
    drawAnswer,
  );
  watch(() => [state.result, state.time, state.view], drawMovingRig);
}
