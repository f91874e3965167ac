// This runs in the browser. The page holds its source, so it may use nothing from outside itself.

/** A year has too many sessions for the page to hold as markup, so the browser makes one page of rows at a time. */
export interface SessionRows {
  /** For each column of numbers. */
  decimals: number[];
  /** Outcomes and remarks, each once. */
  texts: string[];
  /** The track's start in Unix seconds, the outcome's and the remark's places in `texts`, then the numbers. */
  rows: [number, number, number, ...(number | null)[]][];
}

function startSessionTable(holder: Element): void {
  const pageLength = 100;
  const part = <T extends Element>(selector: string): T => holder.querySelector(selector) as T;
  const { decimals, texts, rows }: SessionRows = JSON.parse(part("script").textContent ?? "");
  const filter = part<HTMLInputElement>("input");
  const [earlier, later] = holder.querySelectorAll("button");
  let skipped = 0;

  const rowOf = ([unixS, outcome, remark, ...numbers]: SessionRows["rows"][number]): HTMLElement => {
    const row = document.createElement("tr");
    const add = (className: string, textContent: string): void => {
      Object.assign(row.insertCell(), { className, textContent });
    };
    add("time", new Date(unixS * 1000).toISOString().replace("T", " ").slice(0, 19));
    add(`outcome ${texts[outcome]}`, texts[outcome]);
    for (const [i, value] of numbers.entries()) add("number", value?.toFixed(decimals[i]) ?? "");
    add("remark", texts[remark]);
    return row;
  };
  // Pages are counted back from the latest session, which is the one to see first while a campaign runs.
  const show = (skip: number): void => {
    const chosen = filter.checked ? rows.filter((row) => texts[row[1]] !== "good") : rows;
    const end = chosen.length - skip;
    const start = Math.max(0, end - pageLength);
    skipped = skip;
    part("tbody").replaceChildren(...chosen.slice(start, end).map(rowOf));
    part("output").textContent = end > 0 ? `Sessions ${start + 1} to ${end} of ${chosen.length}` : "No sessions";
    part<HTMLElement>(".partial").hidden = end - start === rows.length;
    earlier.disabled = start === 0;
    later.disabled = skip === 0;
  };
  filter.addEventListener("change", () => show(0));
  earlier.addEventListener("click", () => show(skipped + pageLength));
  later.addEventListener("click", () => show(skipped - pageLength));
  show(0);
}

export const SESSIONS_SCRIPT: string = `document.querySelectorAll(".sessions").forEach(${startSessionTable});`;
