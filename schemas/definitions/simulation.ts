import { Type } from "@sinclair/typebox";
import { byStation, choice, integer, oneOrMany, quantity, section, withDefault } from "./fields.js";

const cn0Range = { minimum: 0, maximum: 110 };
const delayRange = { minimum: -1e-3, maximum: 1e-3 };

const clock = section("The time scale UTC(lab) at a station. Its 1 PPS is behind that by the reference delay.", {
  offset: withDefault(
    "0 ns",
    quantity("time", "By which the clock is ahead at the schedule's start.", { minimum: -0.1, maximum: 0.1 }),
  ),
  frequency: withDefault(0, quantity("number", "Fractional frequency offset.", { minimum: -1e-8, maximum: 1e-8 })),
  white_frequency_noise: withDefault(0, quantity("number", "Allan deviation at 1 s.", { minimum: 0, maximum: 1e-9 })),
});

const occurrence = {
  at: quantity("time", "When it first happens, from the schedule's start.", { minimum: 0 }),
  every: Type.Optional(quantity("time", "How often it repeats. Absent: once.", { minimum: 0.1 })),
};

const fade = section("A fade.", {
  ...occurrence,
  duration: quantity("time", "How long it lasts.", { exclusiveMinimum: 0 }),
  depth: Type.Optional(quantity("decibels", "By how much the signals fall. Absent: they vanish.", { minimum: 0 })),
  band: Type.Optional(choice("The one band that fades; 1 is the lower. Absent: both.", [1, 2])),
});

const tone = section("A tone.", {
  frequency: quantity("frequency", "At IF, like the carriers.", { minimum: 0, maximum: 1e10 }),
  cn0: quantity("cn0", "Its power over the noise density.", cn0Range),
});

const slip = section("A slip.", {
  ...occurrence,
  samples: withDefault(1, integer("How many are lost. Negative: that many are repeated.", -10_000_000, 10_000_000)),
});

const station = section("A station's equipment and sky.", {
  transmit_delay: withDefault("0 ns", quantity("time", "From the generator to the antenna.", delayRange)),
  receive_delay: withDefault("0 ns", quantity("time", "From the antenna to the sampler.", delayRange)),
  transmit_band_phase: withDefault(0, quantity("angle", "Added to the second band on the way out.")),
  receive_band_phase: withDefault(0, quantity("angle", "Added to the second band on the way in.")),
  tec: Type.Optional(
    quantity("tec", "Total electron content along the path. Absent: the station's own tec, or none.", {
      minimum: 0,
      maximum: 1e20,
    }),
  ),
  cn0: Type.Optional(quantity("cn0", "In place of simulation.cn0 at this station. Its echo moves as much.", cn0Range)),
  transmit_power: withDefault(
    "0 dB",
    quantity("decibels", "By which this station's signal is stronger, wherever it is heard.", {
      minimum: -60,
      maximum: 30,
    }),
  ),
  transmit_offset: withDefault(
    "0 Hz",
    quantity("frequency", "Carrier offset of its up-converter.", { minimum: -1e5, maximum: 1e5 }),
  ),
  sampler_gain: withDefault(
    "0 dB",
    quantity("decibels", "Input level above the best one. At 8 or 16 bits, 10 dB clips.", {
      minimum: -60,
      maximum: 30,
    }),
  ),
  dc_offset: withDefault(
    0,
    quantity("number", "At the sampler's input, in the noise's rms.", { minimum: -10, maximum: 10 }),
  ),
  fades: withDefault([], oneOrMany("Times when the signals that this station hears are weaker.", fade)),
  tones: withDefault([], oneOrMany("Unmodulated carriers that this station hears.", tone)),
  slips: withDefault([], oneOrMany("Samples that the sampler loses or repeats without notice.", slip)),
});

export const simulationSection = section("The truth of a simulated campaign. The simulator alone reads it.", {
  seed: withDefault(1, integer("The same seed gives the same samples.", 0, 2 ** 32 - 1)),
  cn0: withDefault("53.1 dBHz", quantity("cn0", "C/N0 of one band of another station.", cn0Range)),
  echo: withDefault(true, Type.Boolean({ description: "Whether a station hears itself." })),
  echo_cn0: Type.Optional(quantity("cn0", "C/N0 of one band of the echo. Absent: as cn0.", cn0Range)),
  clocks: withDefault({}, byStation("Clocks, by station. One left out is perfect.", clock)),
  stations: withDefault(
    {},
    byStation("Delays that the reports must correct, and faults to rehearse, by station.", station),
  ),
  orbit: withDefault(
    {},
    section("Used without an ephemeris or TLE. With both values zero the satellite is fixed.", {
      eccentricity: withDefault(0, quantity("number", "Typically 2e-4.", { minimum: 0, maximum: 0.01 })),
      inclination: withDefault(0, quantity("angle", "Typically 0.05°.", { minimum: 0, maximum: 15 })),
    }),
  ),
  transponder: withDefault(
    {},
    section("The frequency translation, common to both bands.", {
      offset: withDefault("1.2 kHz", quantity("frequency", "Carrier offset.", { minimum: -1e5, maximum: 1e5 })),
      drift: withDefault(
        "0 Hz/s",
        quantity("drift", "The steepest slope of its daily swing, reached at the schedule's start.", {
          minimum: -100,
          maximum: 100,
        }),
      ),
      phase_walk: withDefault(
        "0.1 rad/√s",
        quantity("phase-walk", "Random walk of the phase.", { minimum: 0, maximum: 100 }),
      ),
    }),
  ),
});
