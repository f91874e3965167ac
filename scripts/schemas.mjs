// Writes the published JSON Schemas from schemas/definitions/, and the campaign reference from those.
// With --check it writes nothing, and fails if a file is out of date.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { referencePage } from "./reference.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const outputs = new Map();
for (const name of readdirSync("schemas/definitions").filter((file) => file.endsWith(".schema.ts"))) {
  const { default: definition } = await import(`../dist/schemas/definitions/${name.replace(/ts$/, "js")}`);
  const schema = { $schema: "http://json-schema.org/draft-07/schema#", ...definition };
  outputs.set(`schemas/${name.replace(/ts$/, "json")}`, `${JSON.stringify(schema, null, 2)}\n`);
}

outputs.set("docs/campaign-reference.md", referencePage(JSON.parse(outputs.get("schemas/campaign.schema.json"))));

for (const [path, text] of outputs) {
  if (existsSync(path) && readFileSync(path, "utf8") === text) continue;
  if (process.argv.includes("--check")) {
    console.error(`${path} is out of date. Run: npm run schemas`);
    process.exitCode = 1;
  } else {
    writeFileSync(path, text);
  }
}
