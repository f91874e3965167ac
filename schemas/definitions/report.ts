import { Type } from "@sinclair/typebox";
import { LIMITS } from "../limits.js";
import { instant, integer, oneOrMany, quantity, section, text, withDefault } from "./fields.js";

export const reportSection = section("The fit of each track, and the TF.1153 header.", {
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
  comments: withDefault([], oneOrMany("COMMENTS of the daily files.", text("A line."))),
  revision_date: Type.Optional(instant("REV DATE of the daily files. Absent: the schedule's start.")),
  reference_frame: withDefault("WGS-84", text("REF-FRAME of the daily files.")),
});
