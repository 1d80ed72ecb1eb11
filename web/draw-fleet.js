// A fleet on the map, with who waits for whom, and the panel that chooses, adds and removes members.

import { find, html, line, onClick, path, ring, svg } from "./dom.js";
import { edit } from "./edits.js";
import { memberName, membersOf, withMembers } from "./fleet.js";
import { around, frame, middle, position } from "./geometry.js";
import { sampleAt } from "./motion.js";
import { goalFields, goalPointers, goalsOf } from "./pointers.js";
import { drawRig, footprint, outline } from "./rig.js";
import { state, update, watch } from "./store.js";
import { toScreen } from "./view.js";

/** As many as the style sheet has. */
const COLOURS = 8;
/** A rule is shown from so many seconds before its second member would have to wait, until it is lifted. */
const AHEAD = 6;
/** The most waits that are put in words. */
const LISTED = 6;

const choice = find("member", HTMLSelectElement);

/** @type {(index: number) => string} */
const classOf = (index) => `member member-${index % COLOURS}`;

/** On the screen. @type {(vehicle: Vehicle, pose: Pose) => Point} */
const centreOf = (vehicle, pose) => middle(around(footprint(vehicle, pose)[0].map(toScreen)));

/** The plans, as long as they are for as many members as there now are. */
function answerOf() {
  const answer = state.result?.answer;
  return answer?.plans.length === state.scenario.fleet?.members.length ? answer : undefined;
}

/** The routes and goals of those that are not at hand. */
function drawRoutes() {
  const { scenario } = state;
  const routes = (scenario.fleet ? membersOf(scenario) : []).flatMap((member, index) => {
    if (index === scenario.fleet?.active) return [];
    const goals = goalsOf(member).flatMap((goal) => footprint(member.vehicle, goal));
    const route = line(answerOf()?.plans[index].trajectory.map(position) ?? [], toScreen);
    const outlines = goals.map((body) => ring(body, toScreen)).join("");
    return [svg("g", { class: classOf(index) }, path("line", route), path("line old", outlines))];
  });
  find("fleet-routes", SVGGElement).replaceChildren(...routes);
}

function drawMembers() {
  const [{ scenario, time }, answer] = [state, answerOf()];
  const members = scenario.fleet ? membersOf(scenario) : [];
  const poses = members.map(({ start }, i) =>
    answer && time > 0 ? sampleAt(answer.plans[i].trajectory, time) : start,
  );
  const centres = members.map(({ vehicle }, i) => centreOf(vehicle, poses[i]));
  const bodies = members.map(({ vehicle }, index) => {
    const [[x, y], isOther] = [centres[index], index !== scenario.fleet?.active];
    const rig = isOther ? drawRig(vehicle, poses[index], toScreen) : [];
    return svg("g", { class: classOf(index), "data-member": index }, ...rig, svg("text", { x, y }, String(index)));
  });
  const due = (answer?.order ?? []).filter(({ reached, held }) => held - AHEAD <= time && time < reached);
  const pairs = [...new Map(due.map((rule) => [`${rule.then} ${rule.first}`, rule])).values()];
  const waits = pairs.map(({ first, then }) => {
    const ends = line([centres[then], centres[first]], (pixel) => pixel);
    return path("wait", `${ends}M${centres[then]}m0-11a11 11 0 1 0 .1 0`);
  });
  find("fleet", SVGGElement).replaceChildren(...waits, ...bodies);
  const words = pairs
    .slice(0, LISTED)
    .map(({ first, then }) =>
      html("li", {}, `${memberName(members, then)} lets ${memberName(members, first)} go first`),
    );
  find("waits", HTMLElement).replaceChildren(...words);
}

/** Takes another member in hand. The answer stands. @param {number} active */
export function choose(active) {
  const [before, answer] = [state.scenario, answerOf()];
  const scenario = withMembers(before, membersOf(before), active);
  const result = state.result?.scenario === before && !state.busy ? state.result : null;
  update({
    scenario,
    selected: goalPointers(scenario)[0],
    result: result && answer ? { ...result, scenario, plan: answer.plans[active], isHandedOn: true } : null,
  });
}

/** A twin of the member at hand, beside it. */
function addMember() {
  const { scenario } = state;
  const { min, max } = around(outline(scenario.vehicle.body));
  /** @type {(pose: Pose) => Pose} */
  const beside = (pose) => {
    const [x, y] = frame(position(pose), pose.heading)([0, 1.5 * (max[1] - min[1])]);
    return { ...pose, x: Number(x.toFixed(2)), y: Number(y.toFixed(2)) };
  };
  const twin = {
    vehicle: scenario.vehicle,
    start: beside(scenario.start),
    ...goalFields(goalsOf(scenario).map(beside)),
  };
  const members = [...membersOf(scenario), twin];
  edit(withMembers(scenario, members, members.length - 1));
}

function removeMember() {
  const { scenario } = state;
  edit(withMembers(scenario, membersOf(scenario).toSpliced(scenario.fleet?.active ?? 0, 1), 0));
}

export function startFleet() {
  choice.addEventListener("change", () => choose(Number(choice.value)));
  onClick("add-member", addMember);
  onClick("remove-member", removeMember);
  watch(
    () => [state.scenario.fleet],
    () => {
      const { members = [], active = 0 } = state.scenario.fleet ?? {};
      choice.replaceChildren(...members.map((_, i) => html("option", { value: i }, memberName(members, i))));
      choice.value = String(active);
      find("members", HTMLElement).hidden = !members.length;
      find("method", HTMLElement).hidden = members.length > 0;
    },
  );
  watch(() => [state.scenario.fleet, state.result, state.view], drawRoutes);
  watch(() => [state.scenario, state.result, state.time, state.view], drawMembers);
}
