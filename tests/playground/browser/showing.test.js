// Playing a plan, and seeing how it was made.

import assert from "node:assert/strict";
import { YARD, near, serve } from "./visit.js";

const test = await serve();

test("scrubbing moves the rig and the plots' readings, and playing ends at the goal", async (visitor, page) => {
  await visitor.open(YARD);
  const { trajectory, summary } = await visitor.download("plan");
  await page.locator("figure svg").first().click();
  const time = Number(await page.inputValue("#time"));
  near([time / summary.duration], [0.5], 0.02);
  const { x, y, heading, speed } = trajectory.find(({ t }) => t >= time);
  near(
    await visitor.centreOf("#rig .body"),
    await visitor.pixel([x + 1.35 * Math.cos(heading), y + 1.35 * Math.sin(heading)]),
    4,
  );
  near([parseFloat(await visitor.text("figure:first-child span"))], [speed]);
  await page.selectOption("#rate", "8");
  await page.click("#play");
  await page.getByText(`${summary.duration.toFixed(1)} / `).waitFor();
  near(await visitor.centreOf("#rig .body"), await visitor.centreOf(".thing.goal .body"), 1);
});

test(
  "the first example plays by itself",
  async (visitor, page) => {
    await page.waitForSelector("#rig .body");
    assert.match(await visitor.text("#description"), /semi-trailer/);
  },
  { address: "/", reducedMotion: "no-preference" },
);

test("the trees are drawn, and a join opens and closes", async (visitor, page) => {
  await visitor.open({
    ...YARD,
    world: { ...YARD.world, obstacles: [{ type: "box", center: [25, 12], size: [2, 24] }] },
  });
  const [answer] = await Promise.all([page.waitForResponse("**/trace"), page.check("#show-trees")]);
  const { trees, joins } = await answer.json();
  await page.check("#show-joins");
  await visitor.settled();
  const edges = await page
    .locator(".tree")
    .evaluateAll((all) => all.map((tree) => tree.getAttribute("d").split("M").length - 1));
  assert.deepEqual(
    edges,
    trees.map((tree) => tree.length),
  );
  assert.equal(await page.locator("#join-figure .shear").count(), joins[0].shears.length);
  const gap = async () => {
    const [a, b] = [await visitor.centreOf(".tip.start"), await visitor.centreOf(".tip.goal")];
    return Math.hypot(a[0] - b[0], a[1] - b[1]);
  };
  assert.ok((await gap()) < 0.1);
  await page.locator("#join-stage").press("Home");
  assert.ok((await gap()) > 1);
  assert.match(await visitor.text("#join-caption"), /^Before/);
  await page.click("#join-replay");
  await page.getByText("is closed exactly").waitFor();
  await page.uncheck("#show-trees");
  await page.uncheck("#show-joins");
  assert.equal(await page.locator("#trees *, #joins *").count(), 0);
});

test("a moved goal is corrected and a new obstacle repaired, against the old trajectory", async (visitor, page) => {
  await visitor.open(YARD);
  await page.check("#corrects");
  const route = () => page.locator("#route .forward").getAttribute("d");
  const planned = await route();
  await visitor.drag([41, 20], [42, 21.5]);
  assert.match(await visitor.text("#status"), /corrected by \d+ deformation/);
  assert.equal(await page.locator("#route .old").getAttribute("d"), planned);
  const { trajectory } = (await visitor.verified()).plan;
  assert.match(await visitor.curl(), /v1\/correct/);

  const [corrected, { x, y }] = [await route(), trajectory[trajectory.length >> 1]];
  await page.getByRole("button", { name: "+ Circle" }).click();
  await visitor.drag([x, y - 1], [x + 0.8, y - 1]);
  assert.match(await visitor.text("#status"), /repaired by \d+ deformation/);
  assert.equal(await page.locator("#route .old").getAttribute("d"), corrected);
  await visitor.verified();

  await visitor.drag([6, 6], [6, 9]);
  assert.equal(await page.locator("#route .old").count(), 0);
  await visitor.verified();
});

test("an example that is opened again is planned, not corrected", async (visitor, page) => {
  await page.check("#corrects");
  await page.evaluate(() => dispatchEvent(new Event("hashchange")));
  await visitor.settled();
  assert.match(await visitor.text("#status"), /found in/);
});

test("a goal that cannot be corrected to is still explained at the goal", async (visitor, page) => {
  await visitor.open(YARD);
  await page.check("#corrects");
  await visitor.drag([41, 20], [12, 24]);
  assert.match(await visitor.text("#callout"), /overlaps obstacle 1/);
});

test("simulated drives are drawn over the plan, follow it when it changes, and fail with enough noise", async (visitor, page) => {
  const driven = () => page.waitForSelector('#drive-report[aria-busy="false"]');
  await visitor.open(YARD);
  await page.check("#show-drives");
  await driven();
  assert.match(await visitor.text("#drive-report"), /^40 of 40 passed/);
  assert.equal(await page.locator("#drives .passed").count(), 20);

  await visitor.drag([41, 20], [41, 12]);
  await driven();
  near(await visitor.centreOf("#drives .passed"), await visitor.centreOf("#route .forward"), 3);

  await visitor.type("Noise, m", 2);
  await driven();
  assert.match(await visitor.text("#drive-report"), /missed the end/);
  assert.ok((await page.locator("#drives .failed").count()) > 0);

  await visitor.type("Lag, s", 150);
  await page.getByText("Not simulated: 150.0 is out of range").waitFor();
  await page.uncheck("#show-drives");
  assert.equal(await page.locator("#drives *").count(), 0);
});

test("a pilot does the job on a vehicle whose flaws defeat the tracker", async (visitor, page) => {
  await visitor.open(YARD);
  await page.check("#show-drives");
  await visitor.type("Flaws, ×", 2);
  await page.getByText(/missed the end/).waitFor();
  await page.selectOption("#driver", "pilot");
  await page.getByText(/^6 of 6 passed/).waitFor();
});

test(
  "an example is careful, its tight spot is marked, and the fastest style leaves less room",
  async (visitor, page) => {
    assert.equal(await page.inputValue("#style"), "careful");
    const careful = (await visitor.verified()).plan.summary;
    await page.waitForSelector("#tight-spot circle");
    await page.selectOption("#style", "fastest");
    await visitor.settled();
    const { scenario, plan } = await visitor.verified();
    assert.equal(scenario.options.style, "fastest");
    assert.ok(plan.summary.duration < careful.duration && plan.summary.least_distance < careful.least_distance);
    assert.match(await visitor.text("#status"), /m to spare/);
  },
  { address: "/#bay-parking" },
);
