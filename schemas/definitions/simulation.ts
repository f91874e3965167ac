import { Type } from "@sinclair/typebox";
import { byStation, integer, quantity, section, withDefault } from "./fields.js";

const cn0Range = { minimum: 0, maximum: 110 };
const delayRange = { minimum: -1e-3, maximum: 1e-3 };

const clock = section("A station's clock.", {
  offset: withDefault(
    "0 ns",
    quantity("time", "By which the clock is ahead at the schedule's start.", { minimum: -0.1, maximum: 0.1 }),
  ),
  frequency: withDefault(0, quantity("number", "Fractional frequency offset.", { minimum: -1e-8, maximum: 1e-8 })),
  white_frequency_noise: withDefault(0, quantity("number", "Allan deviation at 1 s.", { minimum: 0, maximum: 1e-9 })),
});

const station = section("A station's equipment and sky.", {
  transmit_delay: withDefault("0 ns", quantity("time", "From the generator to the antenna.", delayRange)),
  receive_delay: withDefault("0 ns", quantity("time", "From the antenna to the sampler.", delayRange)),
  transmit_band_phase: withDefault(0, quantity("angle", "Added to the second band on the way out.")),
  receive_band_phase: withDefault(0, quantity("angle", "Added to the second band on the way in.")),
  tec: withDefault(0, quantity("tec", "Total electron content along the path.", { minimum: 0, maximum: 1e20 })),
});

export const simulationSection = section("The truth of a simulated campaign. The simulator alone reads it.", {
  seed: withDefault(1, integer("The same seed gives the same samples.", 0, 2 ** 32 - 1)),
  cn0: withDefault("53.1 dBHz", quantity("cn0", "C/N0 of one band of another station.", cn0Range)),
  echo: withDefault(true, Type.Boolean({ description: "Whether a station hears itself." })),
  echo_cn0: Type.Optional(quantity("cn0", "C/N0 of one band of the echo. Absent: as cn0.", cn0Range)),
  clocks: withDefault({}, byStation("Clocks, by station. One left out is perfect.", clock)),
  stations: withDefault({}, byStation("Delays that the reports must correct or calibrate, by station.", station)),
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
        quantity("drift", "Its rate of change within a session.", { minimum: -100, maximum: 100 }),
      ),
      phase_walk: withDefault(
        "0.1 rad/√s",
        quantity("phase-walk", "Random walk of the phase.", { minimum: 0, maximum: 100 }),
      ),
    }),
  ),
});
