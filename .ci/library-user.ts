// A user's program, compiled and run against the installed package by check-package.
import assert from "node:assert/strict";
import {
  type Campaign,
  checkDailyFile,
  loadCampaign,
  loadDailyFiles,
  measure,
  receiverSettings,
  sessionsOf,
  stabilityOf,
} from "twinband";

const campaign: Campaign = loadCampaign("campaign.yaml").campaign;
assert.equal([...sessionsOf(campaign)].length, 6);

const format = { sampleRateHz: 8e6, complex: false, centerHz: 0, bits: 8, startFractionS: 0 };
const silence = { format, blocks: [{ firstSample: 0, channels: [new Int8Array(8e6)] }] };
const { wanted } = await measure(silence, receiverSettings(campaign, "EAST01", "WEST01", []));
assert.deepEqual(wanted.points, []);

// Phase k² has a second difference of 2, so ADEV at 1 s is √2.
const [first] = stabilityOf([[0, 1, 4, 9, 16, 25]], { tau0S: 1 }).oadev;
assert.ok(Math.abs(first.value - Math.SQRT2) < 1e-12);

const files = loadDailyFiles(["run/report/itu/TWEAST61.045"]);
assert.deepEqual(files.map(checkDailyFile), [[]]);
