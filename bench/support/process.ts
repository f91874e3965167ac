import { type ChildProcess, spawn } from "node:child_process";
import { join } from "node:path";
import { PACKAGE_DIR } from "../../runner/package.js";

/** The built command, running in the background. */
export class TwinbandProcess {
  stdout = "";
  stderr = "";
  /** Set once it has ended; -1 for a death by signal. */
  status?: number;
  readonly ended: Promise<number>;
  private readonly child: ChildProcess;

  constructor(args: string[], env: Record<string, string> = {}) {
    const main = join(PACKAGE_DIR, "dist", "runner", "main.js");
    this.child = spawn(process.execPath, [main, ...args], {
      env: { ...process.env, ...env },
      stdio: ["ignore", "pipe", "pipe"],
    });
    for (const name of ["stdout", "stderr"] as const) {
      this.child[name]?.on("data", (chunk) => {
        this[name] += chunk;
      });
    }
    this.ended = new Promise((resolve) =>
      this.child.once("close", (status) => {
        this.status = status ?? -1;
        resolve(this.status);
      }),
    );
  }

  /** Resolves to its exit status. */
  signal(name: NodeJS.Signals): Promise<number> {
    this.child.kill(name);
    return this.ended;
  }

  async succeed(): Promise<void> {
    if ((await this.ended) !== 0) throw new Error(`twinband ended with status ${this.status}:\n${this.stderr}`);
  }
}
