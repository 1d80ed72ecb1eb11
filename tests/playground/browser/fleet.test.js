// Fleets: seeing who waits for whom, editing one member at a time, and opening them from files.

import assert from "node:assert/strict";
import { YARD, fixture, near, serve } from "./visit.js";

const test = await serve();

const CROSSING = {
  vehicle: "car",
  world: YARD.world,
  fleet: [
    { name: "<b>east</b>", start: { x: 5, y: 15, heading: 0 }, goal: { x: 42, y: 15, heading: 0 } },
    { start: { x: 20, y: 2, heading: 1.57 }, goal: { x: 20, y: 25, heading: 1.57 }, vehicle: "forklift" },
  ],
  options: { ...YARD.options, style: "careful" },
};

test("a fleet is drawn with its waits, and a member that is clicked on can be edited", async (visitor, page) => {
  await visitor.open(CROSSING);
  assert.match(await visitor.text("#status"), /^2 members · makespan/);
  const { plan } = await visitor.verified();
  await page.locator("#time").fill((plan.order[0].reached - 0.2).toFixed(1));
  assert.match(await visitor.text("#waits"), /0 <b>east<\/b>/);
  assert.ok((await page.locator("#fleet .wait").count()) > 0);

  await page.locator("#time").fill("0");
  await page.mouse.click(...(await visitor.centreOf('[data-member="1"] .body')));
  assert.equal(await page.inputValue("#member"), "1");
  assert.deepEqual((await visitor.verified()).plan, plan);
  await visitor.type("x, m", 30);
  const { scenario } = await visitor.verified();
  near([scenario.fleet[0].goal.x, scenario.fleet[1].goal.x], [42, 30], 0);
  assert.equal(scenario.fleet[0].name, "<b>east</b>");

  await page.check("#show-drives");
  await page.getByText("40 of 40 passed").waitFor();
});

test("adding a member makes a fleet, whose faults are shown, and removing it makes a scenario", async (visitor, page) => {
  await visitor.open(YARD);
  await page.click("#add-member");
  await visitor.settled();
  assert.equal((await visitor.verified()).plan.plans.length, 2);
  await visitor.type("y, m", 20);
  assert.match(await visitor.text("#callout"), /^The goals of member 0 and member 1 overlap; move one\.$/);
  await page.click("#remove-member");
  await visitor.settled();
  assert.deepEqual((await visitor.verified()).scenario.goal.y, 20);
});

test("a CL-CBS file opens as a fleet", async (visitor) => {
  await visitor.drop({ "cars.yaml": await fixture("cl-cbs.yaml") });
  await visitor.opened("File: cars");
  assert.equal((await visitor.verified()).plan.plans.length, 3);
});
