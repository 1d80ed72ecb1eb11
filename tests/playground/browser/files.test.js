// Examples and files in; files and commands out.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { YARD, fixture, near, serve } from "./visit.js";

const test = await serve();

test("every example opens and is drawn inside the map", async (visitor, page) => {
  const options = await page.locator("#example option").evaluateAll((all) => all.map(({ value }) => value));
  assert.ok(options.length > 10);
  const map = await page.locator("#map").boundingBox();
  for (const value of options) {
    await page.selectOption("#example", value);
    await page.waitForURL(`**/#${value}`);
    for (const end of ["start", "goal"]) {
      const [x, y] = await visitor.centreOf(`.thing.${end} .body`);
      assert.ok(x > map.x && x < map.x + map.width && y > map.y && y < map.y + map.height, `${end} of ${value}`);
    }
  }
});

test("other programs' files are dropped and planned", async (visitor, page) => {
  for (const name of ["yard.yaml", "tpcap.csv", "dynobench.yaml"]) {
    await page.selectOption("#example", "garage");
    await visitor.drop({ [name]: await fixture(name) });
    await visitor.opened("File: ");
    await visitor.type("Time limit, s", 100);
    await visitor.verified();
  }
});

test("a ROS map is chosen together with its image", async (visitor, page) => {
  const files = ["shed.pgm", "shed.yaml"].map(async (name) => ({ name, mimeType: "", buffer: await fixture(name) }));
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.click("#open")]);
  await chooser.setFiles(await Promise.all(files));
  await visitor.opened("File: shed");
  assert.match(await visitor.text("#description"), /no vehicle, start or goal/);
  const [picture, floor] = [
    await page.locator("#ground image").boundingBox(),
    await page.locator(".floor").boundingBox(),
  ];
  near(Object.values(picture), Object.values(floor), 1);
});

test("a bad file is explained, and the scenario stays", async (visitor, page) => {
  await visitor.open(YARD);
  await visitor.drop({ "typo.json": '{"start": {"x": 1, "y": 2, "haeding": 0}}' });
  await page.waitForSelector("#file-fault");
  assert.match(await visitor.text("#file-fault"), /typo\.json.*`heading`.*\/start/);
  assert.equal((await visitor.verified()).scenario.goal.x, YARD.goal.x);
});

test("a fault in a file's vehicle is shown at the vehicle", async (visitor, page) => {
  const limits = { speed: 1, accel: 1, steer: 0.5, steer_rate: 1 };
  await visitor.open({ ...YARD, vehicle: { wheelbase: 2, body: { front: 3 }, limits } });
  assert.equal(await page.getAttribute("#vehicle", "aria-invalid"), "true");
  assert.match(await visitor.text("#source #field-fault"), /`rear` and `width`/);
});

test("survey coordinates are drawn and dragged as precisely as small ones", async (visitor) => {
  const [x, y] = [4e9, -3e8];
  const world = { bounds: { min: [x, y], max: [x + 50, y + 30] } };
  await visitor.open({
    ...YARD,
    world,
    start: { x: x + 5, y: y + 6, heading: 0 },
    goal: { x: x + 40, y: y + 20, heading: 0 },
  });
  await visitor.drag([41, 20], [36, 10]);
  const { goal } = await visitor.download("scenario");
  near([goal.x - x, goal.y - y], [35, 10]);
});

test("a name stays text on the page and in the shell, where the command gives the same plan", async (visitor, page) => {
  const name = "<img src=x> it's $(echo no) `echo no`";
  await visitor.open({ ...YARD, name, description: "<b>bold</b>\nJSON\necho no" });
  assert.equal(await page.locator("aside img, aside b").count(), 0);
  const command = await visitor.curl();
  assert.equal(JSON.parse(execSync(command.replace(/^.*@-/, "cat"))).name, name);
  assert.deepEqual(JSON.parse(execSync(command)).trajectory, (await visitor.download("plan")).trajectory);
});

test("without a clipboard, the command is shown to copy", async (_, page) => {
  await page.evaluate(() => Object.defineProperty(navigator, "clipboard", { value: undefined }));
  await page.click("#copy-curl");
  await page.waitForSelector("dialog[open]");
  assert.match(await page.inputValue("#curl"), /^curl .*v1\/plan/);
});

test("a dropped map's warning is shown", async (visitor) => {
  const doubtful = String(await fixture("shed.yaml")).replace("0.196", "0.25");
  await visitor.drop({ "shed.yaml": doubtful, "shed.pgm": "P2 1 1 255 205" });
  await visitor.opened("File: shed");
  assert.match(await visitor.text("#file-fault"), /^Warning: .*free_thresh/);
});
