// One line on the answer: what it is, and how it was made.

import { find, html } from "./dom.js";
import { GOALS, nameOf } from "./pointers.js";
import { state, watch } from "./store.js";
import { counted, distance, rough } from "./words.js";

/** @param {number} ms */
const inMs = (ms) => `${rough(ms).toLocaleString("en")} ms`;

/** @param {Result} result */
function origin({ plan, call, refusal }) {
  const took = inMs(plan.stats.total_ms);
  if (refusal) return `planned anew in ${took}; not corrected: ${refusal}`;
  if (plan.solver === "planner") return `planned anew in ${took}; no deformation got round`;
  const found = inMs(plan.stats.first_solution_ms);
  if (!plan.deformations) return found === took ? `found in ${found}` : `found in ${found}, improved until ${took}`;
  if (!plan.deformations.length) return `needed no deformation; checked in ${took}`;
  return `${call.route.endsWith("repair") ? "repaired" : "corrected"} by ${counted(plan.deformations.length, "deformation")} in ${took}`;
}

function words() {
  const { result, problem } = state;
  if (problem) return ["No plan", problem.code.replaceAll("_", " ")];
  if (!result) return ["Planning…", ""];
  if (result.answer) {
    const { plans, order, summary, stats } = result.answer;
    const times = [`makespan ${summary.makespan.toFixed(1)} s`, `flowtime ${summary.flowtime.toFixed(1)} s`];
    const took = `placed in ${inMs(stats.first_solution_ms)}, done in ${inMs(stats.total_ms)}`;
    return [[counted(plans.length, "member"), ...times].join(" · "), `${counted(order.length, "rule")}; ${took}`];
  }
  const { duration, length, cusps, least_distance, goal } = result.plan.summary;
  const facts = [`${duration.toFixed(1)} s`, `${length.toFixed(1)} m`, counted(cusps, "gear change")];
  if (goal !== undefined) facts.unshift(nameOf(`${GOALS}/${goal}`));
  if (least_distance !== undefined) facts.push(`${distance(least_distance)} to spare`);
  return [facts.join(" · "), origin(result)];
}

export function startStatus() {
  const status = find("status", HTMLElement);
  watch(
    () => [state.result, state.problem],
    () => {
      const [headline, rest] = words();
      status.replaceChildren(html("strong", {}, headline), " ", rest);
      status.title = rest;
      status.classList.toggle("failed", Boolean(state.problem));
    },
  );
  const isChanging = () => state.busy || state.editing;
  watch(
    () => [isChanging()],
    () => (status.ariaBusy = String(isChanging())),
  );
  watch(
    () => [state.busy],
    () => (find("stage", HTMLElement).ariaBusy = String(state.busy)),
  );
}
