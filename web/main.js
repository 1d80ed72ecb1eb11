// Opens the first scenario, and starts each part of the page.

import { find } from "./dom.js";
import { startFleet } from "./draw-fleet.js";
import { startAnswer } from "./draw-plan.js";
import { startTraffic } from "./draw-traffic.js";
import { startWorld } from "./draw-world.js";
import { startDrives } from "./drives.js";
import { startHistory } from "./edits.js";
import { startExports } from "./exports.js";
import { startFaults } from "./faults.js";
import { startFields } from "./fields.js";
import { startGestures } from "./gestures.js";
import { startKeys } from "./keys.js";
import { startMethod } from "./method.js";
import { startPlanning } from "./planning.js";
import { startPlayback } from "./playback.js";
import { startPlots } from "./plots.js";
import { problemOf } from "./service.js";
import { startSources } from "./sources.js";
import { startStatus } from "./status.js";
import { startTightSpot } from "./tight-spot.js";
import { startToken } from "./token.js";
import { startView } from "./view.js";

try {
  await startSources();
} catch (error) {
  find("status", HTMLElement).textContent = `The playground could not start: ${problemOf(error).detail}.`;
  throw error;
}
startView();
startWorld();
startTraffic();
startAnswer();
startFleet();
startMethod();
startDrives();
startTightSpot();
startPlayback();
startPlots();
startFields();
startFaults();
startStatus();
startHistory();
startGestures();
startKeys();
startExports();
startToken();
startPlanning();
