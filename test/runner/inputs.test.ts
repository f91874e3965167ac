import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { sessionsOf } from "../../runner/schedule.js";
import { inputsOf } from "../../runner/stages/inputs.js";
import { testCampaign } from "../support/campaign.js";

// What an edit of each campaign key reaches. A key that a stage reads, and whose hash lacks it, leaves stale results
// standing in silence, so every key of the schema must be here. Each has an edit of the resolved campaign, where "@"
// is the first station. A key stands for those under it only where it ends in ".*".
const SIGNS = Array.from({ length: 1023 }, (_, n) => (n % 3 ? 1 : -1));
const ROWS = [{ unixS: 0, delayS: 1e-9 }];
const REACH = {
  transmit: {
    "signal.carriers": ["signal.carriersHz.0", 66.89e6],
    "signal.chip_rate": ["signal.chipRateHz", 102.3e3],
    "signal.generator_rate": ["signal.generatorRateHz", 102.3e6],
    "signal.filter.cutoff": ["signal.filter.cutoffHz", 90e3],
    "signal.filter.taps": ["signal.filter.taps", 8193],
    "stations.prn": ["@.code.prn", 9],
    "stations.chips": ["@.code", { chips: SIGNS }],
    "stations.overlay": ["@.code.overlay", SIGNS.slice(0, 200)],
    "pairs.offset": ["pairs.0.offsetS", 180],
    "pairs.slot": ["pairs.0.offsetS", 66],
    "schedule.start": ["schedule.startUnixS", 1.8e9],
    "schedule.lock_time": ["schedule.lockTimeS", 30],
    "schedule.track": ["schedule.trackS", 9],
  },
  measure: {
    "receiver.search": ["receiver.searchHz", 1],
    "receiver.cancel": ["receiver.cancel", false],
    "stations.band_phase": ["@.bandPhaseDeg.WEST01", 1],
    "stations.sampler.driver": ["@.sampler.driver", "module"],
    "stations.sampler.path": ["@.sampler.path", "other/{start}"],
    "stations.sampler.rate": ["@.sampler.rateHz", 16e6],
    "stations.sampler.center": ["@.sampler.centerHz", 77e6],
    "stations.sampler.decimation": ["@.sampler.decimation", 2],
    "stations.sampler.filter.taps": ["@.sampler.filter.taps", 32],
    "stations.sampler.filter.passbands": ["@.sampler.filter.passbandsHz", [[1e5, 3e6]]],
    "stations.sampler.format": ["@.sampler.format", "ri16_le"],
    "stations.sampler.channel_count": ["@.sampler.channelCount", 2],
    "stations.sampler.channel": ["@.sampler.channels", [1]],
    "stations.sampler.start_offset": ["@.sampler.startOffsetS", 0.5],
  },
  simulation: {
    // Hashed whole, so that a new key counts by itself.
    "simulation.*": ["simulation.newKey", 1],
    "satellite.longitude": ["satellite.longitudeDeg", 170],
    "satellite.uplink": ["satellite.uplinkHz", 14e9],
    "satellite.downlink": ["satellite.downlinkHz", 12e9],
    "satellite.ephemeris": ["satellite.ephemeris", [{ unixS: 0, xM: 1, yM: 1, zM: 1 }]],
    "satellite.tle": ["satellite.tle", ["1", "2"]],
    "stations.lab": ["@.lab", "NEW"],
    "stations.position.*": ["@.position.heightM", 1],
    "stations.reference_delay": ["@.referenceDelayS", 1e-9],
    "stations.reference_delay_log": ["@.referenceDelayLog", ROWS],
    "stations.esdvar.*": ["@.delayChanges", ROWS],
    "stations.tec": ["@.tecPerM2", 1e17],
    "stations.sampler.bits": ["@.sampler.bits", 4],
    "pairs.transponder_delay": ["pairs.0.transponderDelayS", 1e-9],
  },
};

/** These decide which sessions there are, and so who else is on air. resume.test.ts has such edits. */
const SESSIONS = ["pairs.stations", "schedule.duration", "schedule.every", "schedule.exclude.*"];

/** Read by the report, which is always made again, or by an instrument, whose work never is. */
const NO_STAGE = [
  ...["version", "name", "report.*", "operation.*", "satellite.name", "satellite.link", "pairs.calibration.*"],
  ...["reference_delay_uncertainty", "weather_log", "modem", "letter"].map((key) => `stations.${key}`),
  ...["driver", "memory", "resource", "profile", "channel", "amplitude", "setup", "timeout", "prepare", "start"]
    .concat("stop", "check", "module", "options")
    .map((key) => `stations.generator.${key}`),
  ...["capture", "check", "lead_time", "timeout", "module", "options"].map((key) => `stations.sampler.${key}`),
];

function keysOf(node, path = []) {
  if (typeof node !== "object") return [];
  const { properties = {}, patternProperties = {}, additionalProperties, items, anyOf, oneOf, allOf } = node;
  const unnamed = [
    Object.values(patternProperties),
    additionalProperties,
    items,
    anyOf,
    oneOf,
    allOf,
    node.then,
  ].flat();
  return [
    ...Object.entries(properties).flatMap(([key, child]) => {
      const inner = keysOf(child, [...path, key]);
      return inner.length > 0 ? inner : [...path, key].join(".");
    }),
    ...unnamed.flatMap((child) => keysOf(child, path)),
  ];
}

it("knows what an edit of every campaign key reaches", () => {
  const schema = JSON.parse(readFileSync(new URL("../../schemas/campaign.schema.json", import.meta.url), "utf8"));
  const known = [...Object.values(REACH).flatMap(Object.keys), ...SESSIONS, ...NO_STAGE];
  const found = keysOf(schema).map(
    (key) => known.find((name) => key.startsWith(/^(.*\.)\*$/.exec(name)?.[1] ?? "?")) ?? key,
  );
  expect([...new Set(found)].sort()).toEqual(known.sort());
});

const simulated = testCampaign();
simulated.stations[0].sampler.filter = { taps: 64, passbandsHz: [[1e5, 2e6]] };

function edited(campaign, path, value) {
  const copy = structuredClone(campaign);
  const keys = path.replace("@", "stations.0").split(".");
  keys.slice(0, -1).reduce((node, key) => node[key], copy)[keys.at(-1)] = value;
  return copy;
}

const withSampler = (settings) => edited(simulated, "@.sampler", { ...simulated.stations[0].sampler, ...settings });
const recorded = withSampler({ driver: "files", path: "{start}" });

function hashesOf(campaign) {
  const inputs = inputsOf(campaign);
  const [session] = sessionsOf(campaign);
  const [station] = campaign.stations;
  const capture = { station: station.id, driver: station.sampler.driver, inputs: inputs.capture(session, station.id) };
  return {
    transmit: inputs.transmit(session, station.id),
    measure: inputs.measure(session, capture),
    session: inputs.session(session, [station]),
  };
}

function changedBy(campaign, [path, value]) {
  const [before, after] = [campaign, edited(campaign, path, value)].map(hashesOf);
  return Object.keys(before).filter((stage) => before[stage] !== after[stage]);
}

it.each(Object.entries(REACH.transmit))("%s changes what is sent", (_key, edit) => {
  expect(changedBy(recorded, edit)).toEqual(["transmit", "measure", "session"]);
});

it.each(Object.entries(REACH.measure))("%s changes a measurement", (_key, edit) => {
  for (const campaign of [recorded, simulated]) expect(changedBy(campaign, edit)).toEqual(["measure", "session"]);
});

it.each(Object.entries(REACH.simulation))("%s changes simulated samples alone", (_key, edit) => {
  expect([changedBy(simulated, edit), changedBy(recorded, edit)]).toEqual([["measure", "session"], []]);
});

// Folders of users hold such hashes. When this fails, change the code: a new key must be absent from them until given.
it("gives the hashes that version 0.1.0 gave", () => {
  const campaigns = [simulated, recorded, withSampler({ driver: "command" })];
  expect(
    campaigns.map((campaign) =>
      Object.values(hashesOf(campaign))
        .map((hash) => hash.slice(0, 8))
        .join(" "),
    ),
  ).toEqual(["99d49c16 f8460e6b a06e6819", "99d49c16 40b6b612 7ac181b9", "99d49c16 18484eb4 cc5265da"]);
});
