import { Type } from "@sinclair/typebox";
import { argumentList, choice, quantity, section, wholeSeconds, withDefault } from "./fields.js";

export const operationSection = section("Running unattended.", {
  keep: withDefault(
    "flagged",
    choice("Which recordings stay once their results are safe.", ["all", "flagged", "none"]),
  ),
  keep_at_most: Type.Optional(
    quantity("bytes", "The oldest kept recordings go when together they exceed this.", { minimum: 0 }),
  ),
  prepare_ahead: withDefault(
    "60 s",
    wholeSeconds("How long before its slot an instrument is prepared.", { minimum: 1 }),
  ),
  on_failure: Type.Optional(argumentList("Run when a session fails or is missed.")),
  on_day_complete: Type.Optional(argumentList("Run when a day's TF.1153 file is complete.")),
});
