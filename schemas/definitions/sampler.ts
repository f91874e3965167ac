import { Type } from "@sinclair/typebox";
import { LIMITS } from "../limits.js";
import { argumentList, byDriver, choice, integer, oneOrMany, quantity, section, text, withDefault } from "./fields.js";

export const moduleKeys = {
  driver: Type.Literal("module"),
  module: text("The JavaScript module's path."),
  options: withDefault(
    {},
    Type.Unsafe<Record<string, unknown>>({ description: "Handed to the module as written.", type: "object" }),
  ),
};

const rate = quantity("rate", "The converter's sample rate, before decimation.", {
  minimum: 1e3,
  maximum: 1e10,
  multipleOf: 1,
});
const edge = quantity("frequency", "An edge of a passband.", { minimum: 0 });

const sampling = {
  rate,
  bits: Type.Optional(choice("Bits of a sample. The simulator takes 8 if this is absent.", [1, 2, 4, 8, 16, 32, 64])),
  center: Type.Optional(
    quantity("frequency", "The frequency that complex samples are tuned to. Absent: real samples.", { minimum: 0 }),
  ),
  filter: Type.Optional(
    section("The sampler's FIR, ahead of decimation. The receiver takes its delay out.", {
      taps: integer("How many taps.", 2, LIMITS.samplerTaps),
      passbands: Type.Array(Type.Unsafe<[number, number]>({ type: "array", items: edge, minItems: 2, maxItems: 2 }), {
        description: "Each as [low, high], in the frequencies that the converter folds the bands to.",
        minItems: 1,
        maxItems: 8,
      }),
    }),
  ),
  decimation: withDefault(1, integer("One sample in this many is kept.", 1, 1024)),
};

const reading = {
  format: Type.Optional(text("The sample type of a headerless file, by SigMF's name, such as ci16_le.")),
  channel_count: Type.Optional(
    integer("How many channels a headerless file interleaves. Absent: 1.", 1, LIMITS.recordingChannels),
  ),
  channel: Type.Optional(
    oneOrMany("The channel to read, from 0, or one for each band.", integer("A channel.", 0, 1023)),
  ),
  start_offset: Type.Optional(
    quantity("time", "From the track's start to the first sample of a recording that holds no time. Absent: 0 s.", {
      minimum: -3600,
      maximum: 3600,
    }),
  ),
};

export const samplerSection = byDriver(
  "What records the received signal. A partner that runs its own software has none.",
  [
    section("Simulated reception.", { driver: Type.Literal("simulator"), ...sampling }),
    section("Recordings already made.", {
      driver: Type.Literal("files"),
      path: text("Each recording's path. {station} is the station, and {start} the track's start as 20260105T000100Z."),
      ...sampling,
      rate: Type.Optional(rate),
      ...reading,
    }),
    section("A vendor's recording program.", {
      driver: Type.Literal("command"),
      capture: argumentList("Makes one recording, at {output}."),
      check: Type.Optional(argumentList("Run by doctor; it fails if the sampler is not ready.")),
      lead_time: Type.Optional(
        quantity(
          "time",
          "How long before the track the program is started: 0.5 s for one that begins on the next 1 PPS. Absent: as soon as the capture is armed.",
          { exclusiveMinimum: 0, maximum: 3600 },
        ),
      ),
      timeout: withDefault(
        "30 s",
        quantity("time", "How long the program may run past the capture's end.", {
          exclusiveMinimum: 0,
          maximum: 86_400,
        }),
      ),
      ...sampling,
      ...reading,
    }),
    section("A laboratory's own driver.", { ...moduleKeys, ...sampling, ...reading }),
  ],
);
