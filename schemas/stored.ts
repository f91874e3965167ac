import type { Static } from "@sinclair/typebox";
import type campaign from "./definitions/stored-campaign.schema.js";
import type run from "./definitions/stored-run.schema.js";
import type session from "./definitions/stored-session.schema.js";
import type stage from "./definitions/stored-stage.schema.js";

/** The version of the run's folder. docs/stored-formats.md says what may change without raising it. */
export const FORMAT = 1;

export type StoredRun = Static<typeof run>;
export type StoredRevision = Static<typeof campaign>;
export type StoredSession = Static<typeof session>;
export type StoredStage = Static<typeof stage>;
export type StageName = StoredStage["stage"];
export type StoredRecording = NonNullable<StoredStage["recording"]>;
export type StoredResult = NonNullable<StoredStage["result"]>;
