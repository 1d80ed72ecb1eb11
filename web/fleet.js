// A fleet is edited through one member at a time: the page's scenario is that member's, and carries the others.

import { goalFields, goalsOf } from "./pointers.js";

/** @type {(member: Member) => Member} */
const jobOf = (member) => ({
  vehicle: member.vehicle,
  start: member.start,
  via: member.via,
  ...goalFields(goalsOf(member)),
});

/** All members, with the edits to the one at hand. @type {(scenario: Scenario) => Member[]} */
export function membersOf(scenario) {
  const { members = [], active = 0 } = scenario.fleet ?? {};
  return members.toSpliced(active, 1, { name: members[active]?.name, ...jobOf(scenario) });
}

/** @type {(scenario: Scenario, members: Member[], active: number) => Scenario} */
export const withMembers = (scenario, members, active) => ({
  ...scenario,
  ...jobOf(members[active]),
  fleet: members.length > 1 ? { members, active } : undefined,
});

/** What the service is asked for this scenario. @type {(scenario: Scenario) => Call} */
export function callFor(scenario) {
  const { name, description, world, options, fleet } = scenario;
  if (!fleet) return { route: "v1/plan", body: scenario };
  return { route: "v1/fleet", body: { name, description, world, fleet: membersOf(scenario), options } };
}

/** A problem of the member at hand points into the page's scenario. @type {(problem: Problem, scenario: Scenario) => Problem} */
export function ownProblem(problem, { fleet }) {
  const own = `/fleet/${fleet?.active}/`;
  return problem.pointer?.startsWith(own) ? { ...problem, pointer: problem.pointer.slice(own.length - 1) } : problem;
}

/** As the service counts them, from 0. @type {(members: Member[], index: number) => string} */
export const memberName = (members, index) => `${index}${members[index].name ? ` ${members[index].name}` : ""}`;
