import { mkdirSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { Argument, Command } from "commander";
import { messageOf } from "../schemas/errors.js";
import type { BenchOptions, Figure } from "./figure.js";

const USUAL = ["speed", "simulator", "precision"];
const ALL = [...USUAL, "figures", "stability", "report", "runner", "faults", "startup"];

function meetsTarget({ value, atMost = Infinity, atLeast = -Infinity }: Figure): boolean {
  return value <= atMost && value >= atLeast;
}

function describe(figure: Figure): string {
  const { name, value, unit, atMost, atLeast, note } = figure;
  const bounds = [atLeast === undefined ? "" : `≥ ${atLeast}`, atMost === undefined ? "" : `≤ ${atMost}`].filter(
    Boolean,
  );
  const target = bounds.length > 0 ? `target ${bounds.join(", ")}: ${meetsTarget(figure) ? "met" : "MISSED"}` : "";
  const measured = `${Number(value.toPrecision(4))} ${unit}`;
  return `  ${name.padEnd(66)} ${measured.padEnd(20)} ${[target, note].filter(Boolean).join("; ")}`.trimEnd();
}

async function runBenchmarks(names: string[], options: BenchOptions): Promise<void> {
  mkdirSync(options.workDir, { recursive: true });
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}`);
  for (const name of names.includes("all") ? ALL : names) {
    console.log(`\n${name}`);
    try {
      const benchmark: { run(options: BenchOptions): Promise<Figure[]> } = await import(`./${name}.js`);
      for (const figure of await benchmark.run(options)) {
        console.log(describe(figure));
        if ((figure.atMost ?? figure.atLeast) !== undefined && !meetsTarget(figure)) process.exitCode = 1;
      }
    } catch (error) {
      console.log(`  failed: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
}

await new Command("npm run bench --")
  .addArgument(new Argument("[names...]", "which benchmarks").choices([...ALL, "all"]).default(USUAL))
  .option("--quick", "shorter runs", false)
  .option("--work-dir <folder>", "where large files are kept between runs", join(tmpdir(), "twinband-bench"))
  .action(runBenchmarks)
  .parseAsync();
