import { type Static, Type } from "@sinclair/typebox";
import { LIMITS } from "../limits.js";
import {
  byStation,
  choice,
  instant,
  integer,
  oneOrMany,
  quantity,
  section,
  text,
  wholeSeconds,
  withDefault,
} from "./fields.js";
import { operationSection } from "./operation.js";
import { reportSection } from "./report.js";
import { simulationSection } from "./simulation.js";
import { SMALL_DELAY, stationSection, UNCERTAINTY } from "./station.js";

const signal = section("What every station sends.", {
  carriers: oneOrMany(
    "The frequency allocation, at IF: two carriers, or one for single PN.",
    quantity("frequency", "A carrier.", { minimum: 1e3, maximum: 1e10 }),
  ),
  chip_rate: quantity("rate", "Chips a second.", { minimum: 1e3, maximum: 1e8 }),
  filter: Type.Optional(
    section("The transmit filter, a Hamming-windowed sinc. Absent: unfiltered chips.", {
      cutoff: quantity("frequency", "Half of a band's width.", { minimum: 100, maximum: 1e8 }),
      taps: withDefault(16_385, integer("An odd count, at the generator's rate.", 3, LIMITS.transmitTaps)),
    }),
  ),
  generator_rate: withDefault(
    "204.6 Msps",
    quantity("rate", "The generators' sample rate.", { minimum: 1e4, maximum: 1e11 }),
  ),
});

const RADIO = { minimum: 1e8, maximum: 1e11 };

const satellite = section("The geostationary satellite.", {
  name: text("SAT of the daily files."),
  link: withDefault(1, integer("LI of the daily files.", 0, 98)),
  longitude: quantity("longitude", "Nominal, east positive.", { minimum: -180, maximum: 360 }),
  uplink: quantity("frequency", "The frequency that stations send on.", RADIO),
  downlink: quantity("frequency", "The frequency that stations receive on.", RADIO),
  ephemeris: Type.Optional(text("A CSV file with utc, x_m, y_m and z_m, Earth-fixed.")),
  tle: Type.Optional(
    Type.Unsafe<[string, string]>({
      description: "The two lines of a TLE, instead.",
      type: "array",
      items: { type: "string" },
      minItems: 2,
      maxItems: 2,
    }),
  ),
});

const calibration = section("A calibration.", {
  id: integer("CI of the daily files.", 0, 998),
  type: text("Such as PORT ES REL, GPS or TRIANGLE CLOSURE."),
  mjd: integer("When it was made.", 40_587, 99_999),
  value: quantity("time", "CALR of the pair's first station; the second's is its negative.", SMALL_DELAY),
  uncertainty: quantity("time", "Its standard uncertainty.", UNCERTAINTY),
  switch: withDefault(
    1,
    choice("S of the daily files. 1: the link as a whole, Sagnac included. 0: the stations apart.", [0, 1]),
  ),
  valid_from: Type.Optional(instant("Absent: since always.")),
  valid_until: Type.Optional(instant("The first moment at which it no longer holds. Absent: for ever.")),
});

const pair = section("A link.", {
  stations: Type.Unsafe<[string, string]>({
    description: "Results are first minus second.",
    type: "array",
    items: { type: "string" },
    minItems: 2,
    maxItems: 2,
  }),
  offset: Type.Optional(wholeSeconds("From the start of each cycle to this pair's slot. Absent: 0 s.")),
  slot: Type.Optional(integer("The slot's number instead, from 0. A slot lasts lock_time + track.", 0, 100_000)),
  calibration: withDefault([], oneOrMany("One calibration, or several with their dates of validity.", calibration)),
  transponder_delay: Type.Optional(
    quantity(
      "time",
      "XPNDR: the transponder's delay from the first station to the second, less that of the way back.",
      SMALL_DELAY,
    ),
  ),
});

const schedule = section("The defaults are the standard two-hour cycle of three-minute slots.", {
  start: instant("The start of the first cycle."),
  duration: Type.Optional(
    wholeSeconds("Every cycle that starts within it is run. Absent: open-ended.", { minimum: 1 }),
  ),
  every: withDefault("2 h", wholeSeconds("The cycle's length.", { minimum: 1, maximum: 366 * 86_400 })),
  lock_time: withDefault("60 s", wholeSeconds("On air before the track starts.")),
  track: withDefault(
    "120 s",
    wholeSeconds("Readings in a session. NTL is this less 1 s.", { minimum: 1, maximum: LIMITS.trackS }),
  ),
  exclude: withDefault(
    [],
    Type.Array(
      section("A window.", {
        from: instant("Its start."),
        until: instant("Its end."),
        reason: Type.Optional(text("Shown with the skipped sessions.")),
      }),
      { description: "Sessions that touch one of these windows are skipped." },
    ),
  ),
});

const receiver = section("How recordings are measured.", {
  search: withDefault(
    "50 kHz",
    quantity("frequency", "Carrier offsets are searched to plus and minus this.", { minimum: 100, maximum: 1e5 }),
  ),
  cancel: withDefault(
    true,
    Type.Boolean({ description: "Whether the other codes on air are cancelled, and the echo measured." }),
  ),
});

const campaign = section("A twinband campaign. A quantity is a number with a unit, or a bare number in SI units.", {
  version: choice("The version of this file's format.", [1]),
  name: text("Shown in reports.", { maxLength: 200 }),
  signal,
  satellite,
  stations: byStation("The earth stations, by id.", stationSection, {
    propertyNames: {
      pattern: "^[A-Za-z]{1,4}[0-9]{0,2}$",
      "x-expects": "up to four letters and two digits, such as PTB05, to fit TF.1153 files",
    },
    minProperties: 2,
    maxProperties: LIMITS.stations,
  }),
  pairs: Type.Array(pair, { description: "The links, each with its slot.", minItems: 1, maxItems: LIMITS.pairs }),
  schedule,
  receiver: withDefault({}, receiver),
  report: withDefault({}, reportSection),
  operation: withDefault({}, operationSection),
  simulation: withDefault({}, simulationSection),
});

export type CampaignDocument = Static<typeof campaign>;
export type StationDocument = Static<typeof stationSection>;
export type PairDocument = Static<typeof pair>;

// Keys that start with x- are free, as a place for YAML anchors.
export default { title: "twinband campaign", ...campaign, patternProperties: { "^x-": {} } } as object;
