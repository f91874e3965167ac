import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { openGenerator, openSampler } from "../../drivers/open.js";
import { hasInstrument } from "../../schemas/campaign/lookup.js";
import { InputError } from "../../schemas/errors.js";
import { testCampaign } from "../support/campaign.js";
import { GO, transmissionOf } from "../support/instruments/rig.js";
import { scratchDir } from "../support/scratch.js";
import { START, sigmfOf } from "./recordings/support.js";

const campaign = testCampaign();
const transmission = transmissionOf();

function contextOf(source: string | undefined, module = "driver.mjs", options = {}, sampling = {}) {
  const baseDir = scratchDir();
  if (source !== undefined) writeFileSync(join(baseDir, module), source);
  const settings = { driver: "module", module, options, decimation: 1, startOffsetS: 0, ...sampling };
  const station = { ...campaign.stations[0], generator: settings, sampler: settings };
  return { campaign, station, baseDir, workDir: baseDir, log: () => {} };
}

const request = (folder: string) => ({ startUnixS: 100, durationS: 2, outputStem: join(folder, "take"), onAir: [] });

test("the example module drives a service and stores its samples", async () => {
  const calls = [];
  const server = createServer(async (message, response) => {
    calls.push([message.method, message.url, (await buffer(message)).length]);
    response.end(message.url.startsWith("/samples") ? Buffer.of(1, 2, 3, 4) : "rack 4");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}/`;
  const context = contextOf(
    undefined,
    resolve("campaigns/drivers/http-station.mjs"),
    { url },
    { format: "ri8", rateHz: 2 },
  );
  const generator = await openGenerator(context);
  const sampler = await openSampler(context);
  expect(calls).toEqual([]);
  await generator.prepare(transmission, GO);
  await generator.start(transmission, GO);
  const capture = await sampler.capture(request(context.baseDir), GO);
  await generator.stop();
  expect(calls).toEqual([
    ["POST", "/off", 0],
    ["PUT", "/waveform?rate=10000000", 50_000],
    ["PUT", "/overlay", 200],
    ["POST", "/on-at-next-pulse", 0],
    ["GET", "/samples?start=100&seconds=2", 0],
    ["POST", "/off", 0],
  ]);
  expect(capture).toEqual({ path: join(context.baseDir, "take.raw"), borrowed: false, warnings: [] });
  expect([...readFileSync(capture.path)]).toEqual([1, 2, 3, 4]);
  expect(await generator.check(transmission.waveform)).toEqual([{ name: "identity", status: "ok", detail: "rack 4" }]);
  expect(await sampler.check()).toMatchObject([{ status: "warning", detail: expect.stringContaining("no check()") }]);
});

test.each([
  ["driver.mjs", "export default { openGenerator: (context) => new Driver(context) };"],
  ["driver.cjs", "module.exports = Object.freeze({ openGenerator: async (context) => new Driver(context) });"],
])("a class in %s keeps its `this`, and gets the options", async (name, exported) => {
  const source = `class Driver {
    constructor({ options }) { this.word = options.word; }
    prepare() {} start() {} stop() { throw new Error(this.word); }
  }\n${exported}`;
  const generator = await openGenerator(contextOf(source, name, { word: "stuck" }));
  await expect(generator.stop()).rejects.toThrow("stuck");
});

test.each([
  [undefined, /driver.mjs does not exist/],
  ["throw new Error('no licence');", /does not load: no licence/],
  ["export function opengenerator() {}", /must export a function openGenerator\(context\). It exports opengenerator/],
  ["export function openGenerator() {}", /prepare\(\), start\(\), stop\(\). It returned undefined/],
  ["export const openGenerator = () => ({ prepare() {}, start() {}, close: 1 });", /method stop\(\), close\(\)\./],
])("a module of the wrong shape is refused with the cause: %s", async (source, cause) => {
  const error = await openGenerator(contextOf(source)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(cause);
});

test.each([
  ["undefined", /capture\(\) must return \{ path.*returned undefined/],
  ["{ path: 'driver.mjs', borrowed: 'yes' }", /must return.*borrowed: 'yes'/],
  ["{ path: 'nowhere.raw' }", /nowhere.raw, which does not exist/],
])("a capture that returns %s fails with the cause", async (result, cause) => {
  const context = contextOf(`export const openSampler = () => ({ capture: () => (${result}), check: () => "fine" });`);
  const sampler = await openSampler(context);
  await expect(sampler.capture(request(context.baseDir), GO)).rejects.toThrow(cause);
  await expect(sampler.check()).rejects.toThrow(/check\(\) must return a list.*'fine'/);
});

test("a recording that began on another second fails, unless it is borrowed", async () => {
  const path = JSON.stringify(sigmfOf(new Uint8Array(2000)));
  const capture = async (borrowed) => {
    const context = contextOf(
      `export const openSampler = () => ({ capture: () => ({ path: ${path}, borrowed: ${borrowed} }) });`,
    );
    return (await openSampler(context)).capture({ ...request(context.baseDir), startUnixS: START + 1 }, GO);
  };
  await expect(capture(false)).rejects.toThrow(/1 s earlier than asked for/);
  expect((await capture(true)).warnings).toEqual([expect.stringContaining("is short")]);
});

test.each([
  ["return { fault: 'lost the 10 MHz' };", { warnings: [], fault: "lost the 10 MHz" }],
  ["return { warnings: ['reloaded'] };", { warnings: ["reloaded"] }],
  ["", { warnings: [] }],
  ["return Promise.reject(new Error('late'));", { warnings: [], fault: expect.stringContaining("at once") }],
  ["throw new Error('no answer');", { warnings: [], fault: expect.stringContaining("failed: no answer") }],
])("a generator tells what it found on air: %s", async (body, findings) => {
  const source = `export const openGenerator = () => ({ prepare() {}, start() {}, stop() {}, takeFindings() { ${body} } });`;
  expect((await openGenerator(contextOf(source))).takeFindings()).toEqual(findings);
});

test("only a station with an instrument needs real time", () => {
  const needs = (generator, sampler) =>
    hasInstrument({ generator: generator && { driver: generator }, sampler: sampler && { driver: sampler } });
  expect([needs(), needs("simulator", "simulator"), needs(undefined, "files")]).toEqual([false, false, false]);
  expect([needs("scpi", "files"), needs("simulator", "command"), needs("module")]).toEqual([true, true, true]);
});
