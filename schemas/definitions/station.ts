import { Type } from "@sinclair/typebox";
import { byStation, instant, integer, quantity, section, text, withDefault } from "./fields.js";
import { generatorSection } from "./generator.js";
import { samplerSection } from "./sampler.js";

/** A bare number is in seconds, so this catches a forgotten unit. */
export const SMALL_DELAY = { minimum: -1e-3, maximum: 1e-3 };
export const UNCERTAINTY = { minimum: 0, maximum: 1e-4 };

export const stationSection = section("An earth station.", {
  lab: text("The laboratory's acronym, as in the names of its daily files.", {
    pattern: "^[A-Za-z0-9]{1,8}$",
    "x-expects": "up to eight letters and digits, since it becomes part of a file's name",
  }),
  position: section("The antenna, on the WGS 84 ellipsoid.", {
    latitude: quantity("latitude", "North positive.", { minimum: -90, maximum: 90 }),
    longitude: quantity("longitude", "East positive.", { minimum: -180, maximum: 360 }),
    height: withDefault("0 m", quantity("length", "Above the ellipsoid.", { minimum: -500, maximum: 10_000 })),
  }),
  prn: Type.Optional(integer("The station's GPS C/A Gold code. Give this or chips.", 1, 37)),
  chips: Type.Optional(text("A file with the station's own code, as bits (0 is +1) or as +1 and -1.")),
  overlay: Type.Optional(
    text("A file like that, with one sign for each code period of a second. Absent: the code's first chips."),
  ),
  band_phase: withDefault(
    {},
    byStation(
      "The instrumental band phase of what this station hears, by sending station; its own id for its echo. One left out is estimated.",
      quantity("angle", "The second band's phase less the first's.", { minimum: -360, maximum: 360 }),
    ),
  ),
  reference_delay: withDefault(
    "0 ns",
    quantity("time", "REFDELAY: UTC(lab) - 1PPS TX.", { minimum: -0.2, maximum: 0.2 }),
  ),
  reference_delay_uncertainty: Type.Optional(quantity("time", "RSIG.", UNCERTAINTY)),
  reference_delay_log: Type.Optional(
    text("A CSV file with utc, refdelay_ns and optionally uncertainty_ns. It holds instead of reference_delay."),
  ),
  esdvar: withDefault(
    [],
    Type.Array(
      section("A change, which holds until the next.", {
        from: instant("When it took effect."),
        value: quantity("time", "ESDVAR: the whole change since calibration.", SMALL_DELAY),
        uncertainty: Type.Optional(quantity("time", "ESIG.", UNCERTAINTY)),
      }),
      { description: "Changes of the station's delay since its calibration." },
    ),
  ),
  weather_log: Type.Optional(text("A CSV file with utc and any of temperature_c, humidity_percent and pressure_hpa.")),
  tec: Type.Optional(
    quantity("tec", "Total electron content along the path, for the ionosphere's correction.", {
      minimum: 0,
      maximum: 1e20,
    }),
  ),
  modem: Type.Optional(text("MODEM of the daily files.")),
  letter: Type.Optional(
    text("Stands for the station in the names of files of 1-s readings. Absent: the first free letter of its id.", {
      pattern: "^[A-Za-z0-9]$",
      "x-expects": "one letter or digit",
    }),
  ),
  generator: Type.Optional(generatorSection),
  sampler: Type.Optional(samplerSection),
});
