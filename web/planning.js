// Keeps an answer up to date with the scenario: quick ones during a drag, and a good one after it.

import { callFor, ownProblem } from "./fleet.js";
import { Refusal, ask, problemOf } from "./service.js";
import { state, update, watch } from "./store.js";

/** During a drag a request gets this long before a newer one aborts it, or a slow link would show nothing. */
const PATIENCE_MS = 150;

/** @type {{ controller: AbortController, began: number } | null} */
let flight = null;
/** The timer of a request that waits for the one in flight. */
let queued = 0;
/** The last result that was not a preview: what a correction starts from. @type {Result | null} */
let settled = null;

const wantsTrace = () => state.showsTrees || state.showsJoins;

/** @type {(scenario: Scenario) => boolean} */
const hasStations = ({ goal, goals, via }) =>
  Boolean(goals || via?.length || goal?.approach || goal?.gear || goal?.stay);

/**
 * The request that bends an earlier result to fit the scenario, if only the goal or the world differs.
 * @type {(earlier: Result, scenario: Scenario) => Call | null}
 */
function correction({ scenario: before, plan }, { vehicle, world, start, goal, options }) {
  if (before.vehicle !== vehicle || before.start !== start) return null;
  const body = { vehicle, world, options, trajectory: plan.trajectory };
  if (before.goal === goal) return before.world === world ? null : { route: "v1/repair", body };
  // What a goal leaves out is zero, whereas what a target leaves out is kept or free.
  const straight =
    vehicle.model === "differential"
      ? { turn_rate: goal?.turn_rate ?? 0, steer: undefined }
      : { steer: goal?.steer ?? 0 };
  const hitches = vehicle.trailers?.map(() => 0);
  const target = { speed: 0, hitch_angles: hitches, ...goal, ...straight, approach: undefined };
  return { route: "v1/correct", body: { ...body, target } };
}

/**
 * @type {(scenario: Scenario, isPreview: boolean, signal: AbortSignal) => Promise<Pick<State, "result" | "trace" |
 *   "problem">>}
 */
async function solve(scenario, isPreview, signal) {
  const body = isPreview ? { ...scenario, options: { ...scenario.options, effort: "first" } } : scenario;
  if (scenario.fleet) {
    const call = callFor(body);
    /** @type {FleetPlan} */
    const answer = await ask(call.route, call.body, signal);
    return {
      result: { scenario, plan: answer.plans[scenario.fleet.active], answer, call },
      trace: null,
      problem: null,
    };
  }
  const earlier = state.corrects && !settled?.answer ? settled : null;
  const isJob = Boolean(earlier && [earlier.scenario, scenario].some(hasStations));
  const bend = earlier && !isJob ? correction(earlier, body) : null;
  const old = bend ? earlier?.plan : undefined;
  let refusal = isJob ? "several goals, via points, an approach, a gear and a stay take the planner" : undefined;
  if (bend) {
    try {
      return {
        result: { scenario, plan: await ask(bend.route, bend.body, signal), call: bend, old },
        trace: null,
        problem: null,
      };
    } catch (error) {
      if (!(error instanceof Refusal) || signal.aborted) throw error;
      refusal = error.message;
    }
  }
  const call = callFor(body);
  /** @type {Trace | null} */
  const trace = wantsTrace() ? await ask("playground/trace", body, signal) : null;
  const plan = trace ? trace.plan : await ask(call.route, body, signal);
  return { result: plan ? { scenario, plan, call, old, refusal } : null, trace, problem: trace?.error ?? null };
}

async function send() {
  clearTimeout(queued);
  queued = 0;
  flight?.controller.abort();
  const controller = new AbortController();
  flight = { controller, began: performance.now() };
  const { scenario, editing } = state;
  update({ busy: true });
  const outcome = await solve(scenario, editing, controller.signal).catch((error) => ({
    result: null,
    trace: null,
    problem: ownProblem(problemOf(error), scenario),
  }));
  if (controller.signal.aborted) return;
  flight = null;
  if (!editing) settled = outcome.result ?? settled;
  update({ ...outcome, busy: false });
  if (queued) send();
}

function schedule() {
  if (state.result?.isHandedOn && state.result.scenario === state.scenario) return;
  const wait = flight && state.editing ? flight.began + PATIENCE_MS - performance.now() : 0;
  if (wait <= 0) send();
  else queued ||= setTimeout(send, wait);
}

export function startPlanning() {
  watch(
    () => [state.opened],
    () => (settled = null),
  );
  watch(() => [state.scenario, state.editing, state.credentials], schedule);
  watch(
    () => [state.showsTrees, state.showsJoins],
    () => wantsTrace() && !state.trace && send(),
  );
}
