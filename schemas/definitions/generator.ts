import { Type } from "@sinclair/typebox";
import { argumentList, byDriver, integer, quantity, section, text, withDefault } from "./fields.js";
import { moduleKeys } from "./sampler.js";

const memory = Type.Optional(
  integer(
    "Samples that the generator holds. Absent: 1,024,000 for the simulator and for a command, and the profile's figure for scpi.",
    1,
    2 ** 40,
  ),
);
const timeout = withDefault(
  "30 s",
  quantity("time", "How long one step may take.", { exclusiveMinimum: 0, maximum: 3600 }),
);

export const generatorSection = byDriver("What transmits. A station with recordings already made has none.", [
  section("A simulated generator.", { driver: Type.Literal("simulator"), memory }),
  section("An arbitrary waveform generator, over USBTMC or TCP.", {
    driver: Type.Literal("scpi"),
    resource: text("A VISA resource string."),
    profile: text("keysight-33600a, tektronix-awg5014, or the path of your own profile, ending in .yaml."),
    channel: withDefault(1, integer("The output.", 1, 8)),
    amplitude: quantity("voltage", "Peak output into 50 ohms.", { exclusiveMinimum: 0, maximum: 10 }),
    setup: Type.Optional(
      Type.Array(text("A SCPI command.", { pattern: "^[ -~]+$", "x-expects": "one line of plain ASCII" }), {
        description: "Your own commands, sent after each reset of the instrument, such as its trigger level.",
      }),
    ),
    timeout,
    memory,
  }),
  section("A vendor's program.", {
    driver: Type.Literal("command"),
    prepare: Type.Optional(argumentList("Loads the waveform, with the output off.")),
    start: argumentList("Goes on air at the next 1 PPS."),
    stop: argumentList("Turns the output off."),
    check: Type.Optional(argumentList("Run by doctor; it must not transmit.")),
    timeout,
    memory,
  }),
  section("A laboratory's own driver.", { ...moduleKeys, memory }),
]);
