import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import type { ModuleSettings } from "../schemas/campaign/sampler.js";
import { codeOf, InputError, messageOf } from "../schemas/errors.js";
import type { Capture, Check, DriverContext, Generator, Sampler } from "./instruments.js";

export interface ModuleContext extends DriverContext {
  /** The driver's `options`, as written in the campaign. */
  options: Record<string, unknown>;
}

export type ModuleGenerator = Pick<Generator, "prepare" | "start" | "stop"> &
  Partial<Pick<Generator, "check" | "close">>;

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
  const given = ["check", "close"].filter((name) => fieldOf(driver, name) !== undefined);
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

function captureOf(module: string, result: unknown, baseDir: string): Capture {
  const path = fieldOf(result, "path");
  const warnings = fieldOf(result, "warnings") ?? [];
  const borrowed = fieldOf(result, "borrowed") ?? false;
  const texts = Array.isArray(warnings) && warnings.every((warning) => typeof warning === "string");
  if (typeof path !== "string" || typeof borrowed !== "boolean" || !texts) {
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
    check: (waveform) => checksOf(settings.module, driver.check?.bind(driver, waveform)),
    close: async () => driver.close?.(),
  };
}

export async function openModuleSampler(context: DriverContext, settings: ModuleSettings): Promise<Sampler> {
  const driver = await openDriver<ModuleSampler>(context, settings, "openSampler", ["capture"]);
  return {
    capture: async (request, abort) =>
      captureOf(settings.module, await driver.capture(request, abort), context.baseDir),
    check: () => checksOf(settings.module, driver.check?.bind(driver)),
    close: async () => driver.close?.(),
  };
}
