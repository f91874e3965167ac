import { Type } from "@sinclair/typebox";
import { LIMITS } from "../limits.js";
import { choice, instant, integer, oneOrMany, quantity, section, text, withDefault } from "./fields.js";
import { UNCERTAINTY } from "./station.js";

export const reportSection = section("The fit of each track, the uncertainty budget, and the TF.1153 files.", {
  epoch: Type.Optional(
    quantity("time", "From the track's start to the epoch of the fitted value. Absent: NTL/2.", { minimum: 0 }),
  ),
  outlier_sigma: withDefault(
    5,
    quantity("number", "Readings beyond this many robust standard deviations are dropped.", { minimum: 2 }),
  ),
  min_readings: Type.Optional(
    integer("The fewest readings that make a value. Absent: more than half of the track.", 3, LIMITS.trackS),
  ),
  max_log_gap: withDefault(
    "2 d",
    quantity("time", "Rows of a REFDELAY or weather log further apart than this are not interpolated.", { minimum: 1 }),
  ),
  budget: withDefault(
    [],
    Type.Array(
      section("A term.", {
        name: text("What it comes from."),
        type: withDefault("B", choice("How it was evaluated.", ["A", "B"])),
        uncertainty: quantity("time", "Its standard uncertainty in the clock difference.", UNCERTAINTY),
      }),
      { description: "The laboratory's own terms, added to every link's uncertainty budget." },
    ),
  ),
  readings_files: withDefault(true, Type.Boolean({ description: "Write the TF.1153 files of 1-s readings." })),
  comments: withDefault([], oneOrMany("COMMENTS of the daily files.", text("A line."))),
  revision_date: Type.Optional(instant("REV DATE of the daily files. Absent: the schedule's start.")),
  reference_frame: withDefault("WGS-84", text("REF-FRAME of the daily files.")),
});
