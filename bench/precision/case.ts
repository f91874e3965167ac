import type { Figure } from "../figure.js";
import type { Conditions, Outcome, Source } from "./trial.js";

export interface Bench {
  source: Source;
  quick: boolean;
  trial(conditions: Conditions): Promise<Outcome>;
}

export interface Case {
  name: string;
  /** The figures' names are added to the case's. */
  run(bench: Bench): Promise<Figure[]>;
}
