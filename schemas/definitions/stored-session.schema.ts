import { Type } from "@sinclair/typebox";
import { byStation } from "./fields.js";
import { arcFields, format, outcome, reason, revision, sha256, software, warnings } from "./stored.js";

const packed = (description: string) => Type.String({ description: `${description}, packed.` });

const reception = Type.Object({
  times: packed("Reception times from the track's start, in microseconds"),
  delays: packed("Delays in units of 10 fs"),
  arcs: Type.Array(Type.Object({ ...arcFields, readings: Type.Integer() })),
  declared_band_phase_rad: Type.Number(),
  sigma_s: Type.Number(),
  cn0_dbhz: Type.Array(Type.Number()),
  flags: Type.Record(Type.String(), Type.Integer()),
});

const trackSummary = Type.Object({
  partner: reception,
  echo: Type.Optional(reception),
  spectrum: Type.Object({ from_hz: Type.Number(), step_hz: Type.Number(), power: packed("Tenths of a decibel") }),
  warnings,
});

export default Type.Object(
  {
    format,
    software,
    campaign: revision,
    session: Type.String(),
    inputs: sha256("Of the settings that the session's stages depend on."),
    state: outcome,
    reason,
    retry: Type.Boolean({ description: "Trying again may change the outcome." }),
    warnings,
    stages: Type.Record(Type.String({ pattern: "^\\w+\\.\\w+$" }), sha256("Of the stage's file."), {
      description: "The stages that were combined, as STATION.STAGE.",
      additionalProperties: false,
    }),
    borrowed: Type.Optional(Type.Array(Type.String(), { description: "Stations whose recording is the user's own." })),
    gone: Type.Optional(
      Type.Array(Type.String(), {
        description: "Stations whose recording was not there to be measured after an edit.",
      }),
    ),
    tracks: byStation("What each station measured, reduced for the report.", trackSummary),
  },
  { title: "twinband: session.json", description: "The outcome of one session." },
);
