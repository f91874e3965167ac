import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  type Pair,
  parseDocument,
  visit,
} from "yaml";
import { messageOf } from "../errors.js";
import { LIMITS } from "../limits.js";
import { type Fault, FaultsError, formatPath, type KeyPath, type Problem } from "./faults.js";

/** A number or boolean with its spelling, since only the schema knows whether `007` is a name. */
export class Written {
  constructor(
    readonly value: number | boolean,
    readonly source: string,
  ) {}
}

export interface ParsedYaml {
  value: unknown;
  locate(problem: Problem): Fault;
}

const SYNTAX_REMEDIES: Record<string, string> = {
  TAB_AS_INDENT: "Indent with spaces alone.",
  MULTIPLE_DOCS: "Remove the --- line: a file holds one document.",
  BAD_DQ_ESCAPE: "Put text with backslashes in single quotes.",
  RESOURCE_EXHAUSTION: `The limit is ${LIMITS.yamlDepth} levels of nesting.`,
};

const TAB_WIDTHS = [2, 4, 8];

/** The library's own check of keys, like its search for anchors, takes a time that grows with the square of the size. */
const PARSING = { merge: true, schema: "core", prettyErrors: false, uniqueKeys: false } as const;

/** What each alias stands for. */
type Targets = Map<unknown, Node>;

function repeatedKeys(document: Document): Node[] {
  const repeated: Node[] = [];
  visit(document, (_role, node) => {
    if (!isMap(node)) return;
    const seen = new Set<string>();
    for (const { key } of node.items) {
      if (!isScalar(key) || key.source === "<<") continue;
      if (seen.has(String(key.value))) repeated.push(key);
      seen.add(String(key.value));
    }
  });
  return repeated;
}

/** YAML forbids tabs as indents. They are taken all the same if every usual width that parses gives one meaning. */
function withSpaceIndents(text: string): string {
  if (!/^\t/m.test(text)) return text;
  const readings = TAB_WIDTHS.map((width) => text.replace(/^\t+/gm, (tabs) => " ".repeat(width * tabs.length)))
    .map((spaced) => ({ spaced, document: parseDocument(spaced, PARSING) }))
    .filter(({ document }) => document.errors.length === 0 && repeatedKeys(document).length === 0);
  const meanings = new Set(readings.map(({ document }) => document.toString({ verifyAliasOrder: false })));
  return meanings.size === 1 ? readings[0].spaced : text;
}

function findPair(node: unknown, key: string | number, targets: Targets): Pair | undefined {
  const map = targets.get(node) ?? node;
  if (isSeq(map)) return map.items.map((item) => findPair(item, key, targets)).find(Boolean);
  if (!isMap(map)) return undefined;
  const named = (name: string): Pair | undefined =>
    map.items.find((pair) => isScalar(pair.key) && pair.key.source === name);
  return named(String(key)) ?? findPair(named("<<")?.value, key, targets);
}

/** The value at the path, through aliases and merges, or the nearest key above it that exists. */
function offsetOf(document: Document, targets: Targets, at: KeyPath, wantKey: boolean): number {
  let node: unknown = document.contents;
  let keyOffset = 0;
  for (const key of at) {
    const parent = targets.get(node) ?? node;
    const pair = isSeq(parent) ? undefined : findPair(parent, key, targets);
    node = isSeq(parent) ? parent.items[Number(key)] : pair?.value;
    const marker = pair ? pair.key : node;
    if (!isNode(marker)) return keyOffset;
    keyOffset = marker.range?.[0] ?? keyOffset;
  }
  return !wantKey && isScalar(node) ? (node.range?.[0] ?? keyOffset) : keyOffset;
}

/** Refuses what is past a limit or has no meaning here, and keeps the spelling of numbers. */
function survey(document: Document, refuse: (offset: number, message: string) => never): Targets {
  const anchors = new Map<string, Node>();
  const targets: Targets = new Map();
  visit(document, (role, node, ancestors) => {
    const offset = (isNode(node) && node.range?.[0]) || 0;
    if (isNode(node) && ancestors.length > 2 * LIMITS.yamlDepth)
      refuse(offset, `Nested deeper than the limit of ${LIMITS.yamlDepth} levels.`);
    if (isMap(node) && node.items.length > LIMITS.yamlKeys)
      refuse(offset, `More keys in one section than the limit of ${LIMITS.yamlKeys}.`);
    if (isAlias(node)) {
      targets.set(
        node,
        anchors.get(node.source) ?? refuse(offset, `No anchor &${node.source} comes before this alias.`),
      );
      if (targets.size > LIMITS.yamlAliases) refuse(offset, `More aliases than the limit of ${LIMITS.yamlAliases}.`);
    } else if (isNode(node) && node.anchor) anchors.set(node.anchor, node);
    if (role === "key" && !isScalar(node))
      refuse(offset, "A key must be plain text. Put quotes round a value that starts with a brace.");
    if (role !== "key" && isScalar(node) && (typeof node.value === "number" || typeof node.value === "boolean")) {
      node.value = new Written(node.value, node.source ?? String(node.value));
    }
  });
  return targets;
}

/** Counts values with aliases expanded, and stops at the limit. That also ends an alias that holds itself. */
function withinExpandedLimits(document: Document, targets: Targets): boolean {
  let budget: number = LIMITS.yamlValues;
  const fits = (node: unknown, depth: number): boolean => {
    if (--budget < 0 || depth > LIMITS.yamlDepth) return false;
    if (isAlias(node)) return fits(targets.get(node), depth);
    if (isMap(node)) return node.items.every((pair) => fits(pair.value, depth + 1));
    return !isSeq(node) || node.items.every((item) => fits(item, depth + 1));
  };
  return fits(document.contents, 0);
}

/** Throws a FaultsError for bad syntax and for a document past the limits. */
export function parseYaml(text: string, file: string): ParsedYaml {
  const lineCounter = new LineCounter();
  const faultAt = (offset: number, message: string, remedy: string, path: string = ""): Fault => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line: Math.max(line, 1), column: Math.max(col, 1), path, message, remedy };
  };
  const refuse = (offset: number, message: string): never => {
    throw new FaultsError([faultAt(offset, message, "")]);
  };
  const document = parseDocument(withSpaceIndents(text.replaceAll("\u00a0", " ")), { ...PARSING, lineCounter });
  // One slip in the syntax upsets every line after it, so only the first few errors mean anything.
  const syntax = [...document.errors, ...document.warnings].slice(0, 5);
  if (syntax.length > 0) {
    const usual =
      "Check the indents and brackets here. Text with a colon or a brace needs quotes, and a title needs a # before it.";
    throw new FaultsError(
      syntax.map(({ pos, message, code }) => faultAt(pos[0], `${message}.`, SYNTAX_REMEDIES[code] ?? usual)),
    );
  }
  const targets = survey(document, refuse);
  const repeated = repeatedKeys(document);
  if (repeated.length > 0) {
    throw new FaultsError(
      repeated.map(({ range }) =>
        faultAt(range?.[0] ?? 0, "Keys must be unique in a section.", "Keep one of the two."),
      ),
    );
  }
  if (!withinExpandedLimits(document, targets)) {
    refuse(
      0,
      `With its aliases expanded, the file passes the limit of ${LIMITS.yamlValues} values or ${LIMITS.yamlDepth} levels.`,
    );
  }
  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    refuse(0, `${messageOf(error)}.`);
  }
  return {
    value,
    locate: ({ at, message, remedy = "", unknownKey = false }) =>
      faultAt(offsetOf(document, targets, at, unknownKey), message, remedy, formatPath(at)),
  };
}
