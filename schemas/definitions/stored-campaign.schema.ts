import { Type } from "@sinclair/typebox";
import { format, sha256, software } from "./stored.js";

export default Type.Object(
  {
    format,
    software,
    resolved_sha256: sha256("Of resolved.json."),
    files: Type.Array(
      Type.Object({
        path: Type.String({ description: "As written in the campaign." }),
        copy: Type.String({ description: "The copy's name in this folder.", pattern: "^\\w[\\w.-]*$" }),
        sha256: sha256("Of the file."),
      }),
      { description: "The campaign file, then the files that it refers to.", minItems: 1 },
    ),
  },
  { title: "twinband: revision.json", description: "One revision of a run's campaign." },
);
