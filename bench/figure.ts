/** A measured figure, with its target if it has one. */
export interface Figure {
  name: string;
  value: number;
  unit: string;
  atMost?: number;
  atLeast?: number;
  note?: string;
}

export interface BenchOptions {
  /** Shorter runs, for a first look. */
  quick: boolean;
  /** For large files. It outlasts the run, so that recordings can be used again. */
  workDir: string;
}
