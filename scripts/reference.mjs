// The campaign reference as Markdown, from the campaign's JSON Schema.
import { LIMITS } from "../dist/schemas/limits.js";
import { unitsOf } from "../dist/schemas/units.js";

const INTRODUCTION = `<!-- Generated from schemas/definitions/ by \`npm run schemas\`. -->
# Campaign reference

A campaign is one YAML file. An unknown key is an error, except that top-level keys starting with \`x-\` are free for
anchors. Paths start from the campaign's folder. A key shown with "or a list" takes one value or a list of them.
[schemas/campaign.schema.json](../schemas/campaign.schema.json) gives editors completion and checks.
[Input files](input.md) has the ways to write quantities, dates and tables.
`;

const LIMIT_ROWS = [
  ["Campaign file", `${LIMITS.campaignBytes / 2 ** 20} MiB`],
  ["Any other text file, unpacked", `${LIMITS.textBytes / 2 ** 20} MiB`],
  ["YAML aliases", LIMITS.yamlAliases],
  ["YAML nesting", LIMITS.yamlDepth],
  ["YAML keys in one section", LIMITS.yamlKeys],
  ["YAML values, with aliases expanded", LIMITS.yamlValues],
  ["Stations", LIMITS.stations],
  ["Pairs", LIMITS.pairs],
  ["Sessions of a schedule with a duration", LIMITS.sessions],
  ["Track", `${LIMITS.trackS} s`],
  ["Taps of the transmit filter", LIMITS.transmitTaps],
  ["Taps of a sampler's filter", LIMITS.samplerTaps],
  ["Chips of a code", LIMITS.chips],
  ["Generator samples in a code period", LIMITS.waveformSamples],
  ["Steps of a clock record in `stats`, gaps included", LIMITS.gridSteps],
  ["Taus listed for `stats`", LIMITS.listedTaus],
  ["Channels of a SigMF or headerless recording", LIMITS.recordingChannels],
  ["Sample rate of a recording", `${LIMITS.recordingRateHz / 1e9} Gsps`],
  ["VDIF frame", `${LIMITS.vdifFrameBytes / 2 ** 20} MiB`],
  ["Gap in a recording; a longer one ends its usable part", `${LIMITS.recordingGapS} s`],
];

const itemOf = (schema) => schema.then?.items ?? schema.items;
const code = (value) => `\`${typeof value === "string" ? value : JSON.stringify(value)}\``;

function kindOf(schema) {
  const quantity = schema["x-quantity"];
  if (schema.then) return `${kindOf(itemOf(schema))}; or a list`;
  if (schema.items) return `list: ${kindOf(schema.items)}`;
  if (schema.enum) return schema.enum.map(code).join(", ");
  if (quantity) return { instant: "date and time", number: "number" }[quantity] ?? unitsOf(quantity);
  if (schema.type === "integer") return `${schema.minimum} to ${schema.maximum}`;
  if (typeof schema.additionalProperties === "object") return `by id: ${kindOf(schema.additionalProperties)}`;
  return { string: "text", boolean: "`true`, `false`", object: "section" }[schema.type] ?? schema.type;
}

function defaultOf(schema, required) {
  if (required) return "required";
  return "default" in schema && typeof schema.default !== "object" ? code(schema.default) : "";
}

function row(cells) {
  return `| ${cells.map((cell) => String(cell).replaceAll("|", "\\|")).join(" | ")} |`;
}

/** A table for this section, then one for each section inside it. */
function* tables(schema, path, heading = code(path)) {
  if (itemOf(schema)) return yield* tables(itemOf(schema), `${path}[]`);
  if (typeof schema.additionalProperties === "object") return yield* tables(schema.additionalProperties, `${path}.ID`);
  const shown = new Set();
  for (const option of schema.oneOf ?? (schema.properties ? [schema] : [])) {
    const driver = option.properties.driver?.const;
    const keys = Object.entries(option.properties).filter(([key]) => !(driver && key === "driver"));
    yield [
      `## ${heading}${driver ? ` with ${code(`driver: ${driver}`)}` : ""}\n`,
      ...(option.description ? [`${option.description}\n`] : []),
      row(["Key", "Value", "Default", "Meaning"]),
      row(["---", "---", "---", "---"]),
      ...keys.map(([key, value]) =>
        row([code(key), kindOf(value), defaultOf(value, option.required?.includes(key)), value.description ?? ""]),
      ),
      "",
    ].join("\n");
    for (const [key, value] of keys.filter(([name]) => !shown.has(name))) {
      shown.add(key);
      yield* tables(value, path ? `${path}.${key}` : key);
    }
  }
}

export function referencePage(schema) {
  const limits = [
    "## Limits\n",
    "Past one of these a file is refused at once.\n",
    row(["What", "At most"]),
    row(["---", "---"]),
    ...LIMIT_ROWS.map(row),
    "",
  ];
  return [INTRODUCTION, ...tables(schema, "", "Top level"), limits.join("\n")].join("\n");
}
