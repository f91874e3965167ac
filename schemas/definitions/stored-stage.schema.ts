import { Type } from "@sinclair/typebox";
import { choice } from "./fields.js";
import { arcFields, format, reason, revision, sha256, software, warnings } from "./stored.js";

/** It cannot lead out of the run's folder. */
const NAME = "^\\w[\\w-]*$";

const recording = Type.Object(
  {
    borrowed: Type.Optional(
      Type.Object(
        {
          folder: Type.String({ description: "Absolute." }),
          folder_from_run: Type.String({ description: "The same, from the run's folder." }),
        },
        { description: "Where the user's own recording lies. Any other is in recordings/SESSION.STATION/." },
      ),
    ),
    main: Type.String({ description: "The file to open." }),
    copied_with: Type.Optional(
      sha256("For a SigMF copy of what the sampler wrote: of the settings that was read with."),
    ),
    files: Type.Array(
      Type.Object({
        name: Type.String(),
        bytes: Type.Integer(),
        sha256: sha256("Of the file."),
        modified_ms: Type.Optional(Type.Number({ description: "Of a borrowed file, since 1970." })),
      }),
      { description: "Empty until they are hashed, and for a simulated recording that is not to be kept." },
    ),
  },
  { description: "What a capture made or found." },
);

const track = Type.Object({
  name: Type.String({ description: "The sending station." }),
  declared_band_phase_rad: Type.Number({ description: "What the delays were made with." }),
  points: Type.Array(
    Type.Object({
      t_s: Type.Number({ description: "Reception time from the first sample." }),
      delay_s: Type.Number(),
      sigma_s: Type.Number(),
      coarse_delay_s: Type.Number(),
      carrier_offset_hz: Type.Number(),
      carrier_phase_rad: Type.Number({ description: "Continuous within an arc." }),
      cn0_dbhz: Type.Array(Type.Number()),
      flags: Type.Array(Type.String()),
      arc: Type.Integer(),
    }),
  ),
  arcs: Type.Array(Type.Object(arcFields)),
});

const result = Type.Object(
  {
    first_sample_offset_s: Type.Number({ description: "From the track's start to the first sample." }),
    measurement: Type.Object({
      wanted: track,
      others: Type.Array(track),
      spectrum: Type.Object({ from_hz: Type.Number(), step_hz: Type.Number(), power_db: Type.Array(Type.Number()) }),
      warnings,
    }),
  },
  { description: "What a measure stage found." },
);

export default Type.Object(
  {
    format,
    software,
    campaign: revision,
    session: Type.String({ pattern: NAME }),
    station: Type.String({ pattern: NAME }),
    stage: choice("Which stage.", ["transmit", "capture", "measure"]),
    driver: Type.Optional(Type.String({ description: "Of the generator or sampler." })),
    inputs: sha256("Of everything that the stage depends on."),
    status: choice("`started` is stored before an instrument acts.", ["started", "done", "missed", "failed"]),
    reason,
    warnings,
    on_air: Type.Optional(Type.Object({ from_utc: Type.String(), until_utc: Type.Optional(Type.String()) })),
    recording: Type.Optional(recording),
    result: Type.Optional(result),
  },
  { title: "twinband: STATION.STAGE.json", description: "One stage of one station in one session." },
);
