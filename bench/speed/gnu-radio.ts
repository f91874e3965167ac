import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_DIR } from "../../runner/package.js";

/** Debian's package serves the system's Python, which need not be the first on the path. */
const PYTHONS = ["python3", "/usr/bin/python3"];
/** The VOLK kernels behind the flow graph's conversion, filters and rotators. */
const VOLK_KERNELS = ["8i_s32f_convert_32f", "32fc_32f_dot_prod_32fc", "rotatorpuppet"];

/** Lets VOLK pick its fastest kernels, in a configuration of our own. */
function tunedVolk(workDir: string): string {
  const folder = join(workDir, "volk-config");
  const volkDir = join(folder, "volk");
  if (existsSync(join(volkDir, "volk_config"))) return folder;
  mkdirSync(volkDir, { recursive: true });
  for (const kernel of VOLK_KERNELS) {
    spawnSync("volk_profile", [
      "--update",
      "--tests-substr",
      kernel,
      "--vlen",
      "4096",
      "--iter",
      "20000",
      "--path",
      volkDir,
    ]);
  }
  return folder;
}

/** The CPU seconds that GNU Radio takes to filter a file's two bands; undefined if it is not installed. */
export function gnuRadioCpuS(dataPath: string, workDir: string): number | undefined {
  const python = PYTHONS.find((name) => spawnSync(name, ["-c", "import gnuradio.filter"]).status === 0);
  if (!python) return undefined;
  const script = join(PACKAGE_DIR, "bench", "speed", "flow-graph.py");
  const env = { ...process.env, VOLK_CONFIGPATH: tunedVolk(workDir) };
  const { status, stdout, stderr } = spawnSync(python, [script, dataPath], { env, encoding: "utf8" });
  if (status !== 0) throw new Error(`GNU Radio failed:\n${stderr}`);
  return Number(stdout.trim().split("\n").at(-1));
}
