import { Type } from "@sinclair/typebox";
import { choice } from "./fields.js";
import { format, revision, software } from "./stored.js";

export default Type.Object(
  {
    format,
    software,
    role: choice("Whether `run` or `worker` keeps this folder.", ["run", "worker"]),
    id: Type.String({ description: "Chosen at random when the folder is made.", pattern: "^[0-9a-f]+$" }),
    created_utc: Type.String(),
    campaign: revision,
    station: Type.Optional(Type.String({ description: "The one station that is served, if not all are." })),
    realtime: Type.Boolean({ description: "Whether sessions follow UTC." }),
    remote: Type.Array(Type.String(), { description: "The stations that workers serve when Redis is used." }),
  },
  { title: "twinband: run.json", description: "What a run's folder is." },
);
