const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** Text that is markup already. Any other value in a template is escaped. */
export interface Markup {
  markup: string;
}

export type Content = Markup | string | number | false | null | undefined | Content[];

function markupOf(content: Content): string {
  if (content === false || content === null || content === undefined) return "";
  if (Array.isArray(content)) return content.map(markupOf).join("");
  return typeof content === "object" ? content.markup : String(content).replace(/[&<>"']/g, (sign) => ENTITIES[sign]);
}

export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return { markup: parts.map((part, i) => part + markupOf(values[i])).join("") };
}

/** A title that starts with ">" is that of a column of numbers, which is set to the right. */
export function table(titles: string[], rows: Content[][], footer: Content[][] = []): Markup {
  const classOf = (column: number): string => (titles[column].startsWith(">") ? "number" : "text");
  const rowOf = (cells: Content[]): Markup =>
    html`<tr>${cells.map((cell, column) => html`<td class="${classOf(column)}">${cell}</td>`)}</tr>`;
  const head = titles.map(
    (title, column) => html`<th scope="col" class="${classOf(column)}">${title.replace(/^>/, "")}</th>`,
  );
  return html`<div class="table"><table><thead><tr>${head}</tr></thead><tbody>${rows.map(rowOf)}</tbody>
<tfoot>${footer.map(rowOf)}</tfoot></table></div>`;
}

/** Data for the page's script, inside the element that shows it. No text in it can end its script element. */
export function embeddedData(data: unknown): Markup {
  return { markup: `<script type="application/json">${JSON.stringify(data).replace(/</g, "\\u003c")}</script>` };
}

export interface Caption {
  title: string;
  note?: string;
  /** Further classes; "wide" takes both columns. */
  style?: string;
}

export function panel({ title, note, style }: Caption, content: Content): Markup {
  return html`<div class="panel ${style}"><h3>${title}</h3>${note && html`<p class="note">${note}</p>`}${content}</div>\n`;
}

export function section(id: string, title: Content, content: Content): Markup {
  return html`<section id="${id}"><h2>${title}</h2><div class="grid">${content}</div></section>\n`;
}
