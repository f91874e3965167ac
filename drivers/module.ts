import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import type { ModuleSettings, Sampling } from "../schemas/campaign/sampler.js";
import { codeOf, InputError, messageOf } from "../schemas/errors.js";
import type { Capture, Check, DriverContext, Findings, Generator, Sampler } from "./instruments.js";
import { checkRecording } from "./recordings/coverage.js";

export interface ModuleContext extends DriverContext {
  /** The driver's `options`, as written in the campaign. */
  options: Record<string, unknown>;
}

export type ModuleGenerator = Pick<Generator, "prepare" | "start" | "stop"> &
  Partial<Pick<Generator, "check" | "close">> & {
    /** Called after `stop`, for what has happened since the last call. A `fault` fails the session. */
    takeFindings?(): Partial<Findings> | undefined;
  };

export type ModuleCapture = Pick<Capture, "path"> & Partial<Capture>;

export interface ModuleSampler extends Partial<Pick<Sampler, "check" | "close">> {
  capture(...args: Parameters<Sampler["capture"]>): Promise<ModuleCapture>;
}

/** What a laboratory's driver module exports: one of these, or both. */
export interface DriverModule {
  openGenerator?(context: ModuleContext): ModuleGenerator | Promise<ModuleGenerator>;
  openSampler?(context: ModuleContext): ModuleSampler | Promise<ModuleSampler>;
}

const STATUSES: unknown[] = ["ok", "warning", "failed"];

function fieldOf(value: unknown, name: string): unknown {
  return typeof value === "object" && value !== null ? Reflect.get(value, name) : undefined;
}

function shown(value: unknown): string {
  return inspect(value, { depth: 1, breakLength: Number.POSITIVE_INFINITY, maxArrayLength: 4, maxStringLength: 80 });
}

async function importModule(path: string): Promise<object> {
  if (!existsSync(path)) {
    throw new InputError(`The driver module ${path} does not exist. Its path starts from the campaign file's folder.`);
  }
  try {
    return await import(pathToFileURL(path).href);
  } catch (error) {
    const remedy = codeOf(error) === "ERR_UNKNOWN_FILE_EXTENSION" ? " Compile it to a .mjs or .js file." : "";
    throw new InputError(`The driver module ${path} does not load: ${messageOf(error)}${remedy}`, { cause: error });
  }
}

async function openDriver<Driver>(
  context: DriverContext,
  settings: ModuleSettings,
  opener: keyof DriverModule,
  methods: (keyof Driver & string)[],
): Promise<Driver> {
  const loaded = await importModule(resolve(context.baseDir, settings.module));
  // A CommonJS module's exports may all sit under `default`.
  const holder = opener in loaded ? loaded : (fieldOf(loaded, "default") ?? loaded);
  const open = fieldOf(holder, opener);
  if (typeof open !== "function") {
    const found = Object.keys(loaded).join(", ") || "nothing";
    throw new InputError(`${settings.module} must export a function ${opener}(context). It exports ${found}.`);
  }
  const driver: unknown = await open.call(holder, { ...context, options: settings.options });
  const given = ["check", "close", "takeFindings"].filter((name) => fieldOf(driver, name) !== undefined);
  const lacking = [...methods, ...given].filter((name) => typeof fieldOf(driver, name) !== "function");
  if (lacking.length > 0) {
    throw new InputError(
      `${settings.module}: ${opener}() must return an object with the method ${lacking.join("(), ")}(). ` +
        `It returned ${shown(driver)}.`,
    );
  }
  return driver as Driver;
}

function isCheck(value: unknown): value is Check {
  return (
    typeof fieldOf(value, "name") === "string" &&
    typeof fieldOf(value, "detail") === "string" &&
    STATUSES.includes(fieldOf(value, "status"))
  );
}

async function checksOf(module: string, check: (() => Promise<unknown>) | undefined): Promise<Check[]> {
  if (!check) return [{ name: "module", status: "warning", detail: `${module} loads, but has no check().` }];
  const checks = await check();
  if (Array.isArray(checks) && checks.every(isCheck)) return checks;
  throw new Error(
    `${module}: check() must return a list of { name, status, detail }, with status ok, warning or failed. ` +
      `It returned ${shown(checks)}.`,
  );
}

function isTexts(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}

/** A driver that cannot say how its signal was must not pass for one that found nothing. */
function findingsOf(module: string, driver: ModuleGenerator): Findings {
  try {
    const result: unknown = driver.takeFindings?.() ?? {};
    const [warnings, fault] = [fieldOf(result, "warnings") ?? [], fieldOf(result, "fault") ?? undefined];
    const plain = typeof result === "object" && !Array.isArray(result) && !(result instanceof Promise);
    if (plain && isTexts(warnings) && (fault === undefined || typeof fault === "string")) return { warnings, fault };
    // Left alone, a promise that rejects would end the process.
    if (result instanceof Promise) result.catch(() => {});
    throw new Error(`it must return { warnings?, fault? } at once, and returned ${shown(result)}`);
  } catch (error) {
    return { warnings: [], fault: `${module}: takeFindings() failed: ${messageOf(error)}` };
  }
}

function captureOf(module: string, result: unknown, baseDir: string): Capture {
  const path = fieldOf(result, "path");
  const warnings = fieldOf(result, "warnings") ?? [];
  const borrowed = fieldOf(result, "borrowed") ?? false;
  if (typeof path !== "string" || typeof borrowed !== "boolean" || !isTexts(warnings)) {
    throw new Error(`${module}: capture() must return { path, borrowed?, warnings? }. It returned ${shown(result)}.`);
  }
  const capture = { path: resolve(baseDir, path), borrowed, warnings };
  if (!existsSync(capture.path)) throw new Error(`${module}: capture() named ${capture.path}, which does not exist.`);
  return capture;
}

export async function openModuleGenerator(context: DriverContext, settings: ModuleSettings): Promise<Generator> {
  const driver = await openDriver<ModuleGenerator>(context, settings, "openGenerator", ["prepare", "start", "stop"]);
  return {
    prepare: async (transmission, abort) => driver.prepare(transmission, abort),
    start: async (transmission, abort) => driver.start(transmission, abort),
    stop: async () => driver.stop(),
    takeFindings: () => findingsOf(settings.module, driver),
    check: (waveform) => checksOf(settings.module, driver.check?.bind(driver, waveform)),
    close: async () => driver.close?.(),
  };
}

export async function openModuleSampler(context: DriverContext, settings: ModuleSettings & Sampling): Promise<Sampler> {
  const driver = await openDriver<ModuleSampler>(context, settings, "openSampler", ["capture"]);
  return {
    async capture(request, abort) {
      const capture = captureOf(settings.module, await driver.capture(request, abort), context.baseDir);
      const { shortfalls } = await checkRecording(capture, settings, request);
      return { ...capture, warnings: [...capture.warnings, ...shortfalls] };
    },
    check: () => checksOf(settings.module, driver.check?.bind(driver)),
    close: async () => driver.close?.(),
  };
}
