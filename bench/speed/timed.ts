import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable, Writable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import type { SampleStream } from "../../dsp/samples.js";

export interface Usage {
  /** Of the whole process and all its threads, start-up included. */
  cpuS: number;
  peakBytes: number;
  stdout: string;
}

async function* bytesOf({ blocks }: SampleStream): AsyncGenerator<Uint8Array> {
  // Copied, since the stream reuses its arrays.
  for await (const { channels } of blocks) yield new Uint8Array(channels[0].slice().buffer);
}

/** Runs Node with these arguments, and with `input` on standard input. */
export async function timedNode(args: string[], input?: SampleStream): Promise<Usage> {
  const preload = new URL("./report-usage.js", import.meta.url).href;
  const child = spawn(process.execPath, ["--import", preload, ...args], {
    stdio: [input ? "pipe" : "ignore", "pipe", "pipe", "pipe"],
  });
  const [[status], stdout, stderr, usage] = await Promise.all([
    once(child, "close"),
    text(child.stdout as Readable),
    text(child.stderr as Readable),
    text(child.stdio[3] as Readable),
    // A child that fails stops reading. Its own message says more than the broken pipe.
    input && pipeline(bytesOf(input), child.stdin as Writable).catch(() => {}),
  ]);
  if (status !== 0) throw new Error(`node ${args.join(" ")} ended with status ${status}:\n${stderr}`);
  return { ...JSON.parse(usage), stdout };
}
