import { Type } from "@sinclair/typebox";
import { argumentList, choice, quantity, section, wholeSeconds, withDefault } from "./fields.js";

export const operationSection = section("Running unattended.", {
  keep: Type.Optional(
    choice(
      "Which recordings stay once their results are safe. Absent: all of an instrument's, and the simulator's flagged ones.",
      ["all", "flagged", "none"],
    ),
  ),
  keep_at_most: Type.Optional(
    quantity("bytes", "The oldest kept recordings go when together they exceed this.", { minimum: 0 }),
  ),
  min_free: withDefault(
    "100 MB",
    quantity("bytes", "A capture is refused if it would leave less free space than this.", { minimum: 0 }),
  ),
  horizon: withDefault(
    "2 h",
    wholeSeconds("In real time, how far ahead sessions are handed to the stations.", { minimum: 1 }),
  ),
  prepare_ahead: withDefault(
    "60 s",
    wholeSeconds("How long before its slot an instrument is prepared.", { minimum: 1 }),
  ),
  on_failure: Type.Optional(
    argumentList("Run when a session fails or is missed. Placeholders: {session}, {state}, {reason}, {run}."),
  ),
  on_day_complete: Type.Optional(
    argumentList("Run when a day's TF.1153 file is complete. Placeholders: {file}, {lab}, {mjd}, {run}."),
  ),
  hook_timeout: withDefault("5 min", wholeSeconds("How long either command may take.", { minimum: 1 })),
});
