import { InputError } from "../../../schemas/errors.js";

const SOURCE_TITLES = ["station", "local", "remote"];

/** Only some tables need it, and it would slow a million rows. */
export function screenFor(names: string[], column: number): RowScreen | undefined {
  const titles = names.map((name, i) => (i === column ? "" : name.toLowerCase()));
  const needed = names[column] === "clock_difference_ns" || SOURCE_TITLES.some((title) => titles.includes(title));
  return needed ? new RowScreen(titles) : undefined;
}

/** Tables such as our own CSV and the output of `itu diff` can hold rows that are no part of one record. */
class RowScreen {
  private readonly first = new Map<string, string>();
  private flagged = 0;
  private recalibratedLine = 0;

  constructor(private readonly names: string[]) {}

  /** For each row that has a value, in the file's order. */
  admits(cells: string[], line: number): boolean {
    if (cells[this.names.indexOf("outcome")] === "flagged") {
      this.flagged++;
      return false;
    }
    if (SOURCE_TITLES.some((title) => this.differs(cells, title))) {
      throw new InputError("is of another station or pair than the rows above. Keep the titles and the rows of one.");
    }
    if (["s", "switch", "calibration_ns"].some((title) => this.differs(cells, title))) this.recalibratedLine ||= line;
    return true;
  }

  warnings(name: string): string[] {
    const { flagged, recalibratedLine: line } = this;
    return [
      ...(flagged > 0 ? [`${flagged} of the values are of flagged sessions, and are taken as gaps`] : []),
      ...(line > 0 ? [`${name}:${line} has another calibration; any step there counts in every result`] : []),
    ];
  }

  private differs(cells: string[], title: string): boolean {
    const cell = cells[this.names.indexOf(title)] ?? "";
    if (!this.first.has(title)) this.first.set(title, cell);
    return cell !== this.first.get(title);
  }
}
