import { type TLiteral, type TString, Type } from "@sinclair/typebox";

import { choice } from "./fields.js";

// Parts that the files of a run's folder share. Unknown keys are allowed there: a release may add some to a format.

export const format: TLiteral<1> = Type.Literal(1, { description: "The version of the folder's format." });

export const software = Type.String({ description: "The version of twinband that wrote this." });

export const revision = Type.String({
  description: "A revision of the campaign: the name of a folder in campaigns/.",
  pattern: "^[0-9a-f]{16}$",
});

export const outcome = choice("What came of it.", ["done", "missed", "failed"]);

export const reason = Type.Optional(Type.String({ description: "Why it was missed or failed." }));

export const warnings = Type.Array(Type.String());

export function sha256(description: string): TString {
  return Type.String({ description, pattern: "^[0-9a-f]{64}$" });
}

export const arcFields = {
  from_s: Type.Number(),
  to_s: Type.Number(),
  band_phase_rad: Type.Union([Type.Number(), Type.Null()]),
  band_phase_sigma_rad: Type.Union([Type.Number(), Type.Null()]),
};
