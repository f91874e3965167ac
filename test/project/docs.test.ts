import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { parse, stringify } from "yaml";
import { loadCampaign } from "../../runner/load.js";
import { readProfile } from "../../schemas/profile.js";
import { merge, writeCampaign } from "../support/campaign.js";
import { twinband } from "../support/cli.js";
import { scratchDir } from "../support/scratch.js";

const filesIn = (folder, ending) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const PAGES = ["README.md", ...filesIn("docs", ".md")];

const blocks = PAGES.flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/^ *```ya?ml( profile)?\n(.*?)^ *```/gms)].map(
    ([, profile, text], index) => ({ name: `${page} block ${index + 1}`, profile, text }),
  ),
);

/** Stands in for the files that an example names, told by the key that names them. */
function writeNamedFiles(dir: string, text: string) {
  const contents = {
    ephemeris: "utc,x_km,y_km,z_km\n2026-01-05,-41754,5868,0\n2026-01-06,-41754,5868,0\n",
    weather_log: "utc,temperature_c\n2026-01-05,4\n",
    reference_delay_log: "utc,refdelay_ns\n2026-01-05,737\n",
    profile: readFileSync(filesIn("campaigns/profiles", ".yaml")[0], "utf8"),
  };
  for (const [, key, path] of text.matchAll(/(\w+): "?([\w./-]+\.(?:csv|yaml))/g)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), contents[key]);
  }
}

describe("examples", () => {
  it.each(filesIn("campaigns", ".yaml"))("%s is valid", (path) => expect(loadCampaign(path).warnings).toEqual([]));

  it.each(blocks)("$name is valid", ({ profile, text }) => {
    if (profile) {
      const whole = merge(parse(readFileSync("campaigns/profiles/tektronix-awg5014.yaml", "utf8")), parse(text));
      return expect(() => readProfile(stringify(whole), "block")).not.toThrow();
    }
    const dir = scratchDir();
    const written = parse(text, { merge: true });
    // A block that is not a whole campaign is laid over a small one.
    const path = writeCampaign(dir, merge({ schedule: { track: "120 s" } }, written), "block.yaml");
    if (written.version) writeFileSync(path, text);
    writeNamedFiles(dir, text);
    expect(loadCampaign(path).warnings).toEqual([]);
  });
});

describe("the manual", () => {
  it.each(PAGES)("%s links to what exists", (page) => {
    const anchorsOf = (path) =>
      [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\p{L}\d _-]/gu, "")
          .replaceAll(" ", "-"),
      );
    const links = [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)];
    const broken = links.filter(([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  it("has every command and flag, and each command's help has an example", async () => {
    const manual = readFileSync("docs/commands.md", "utf8");
    const check = async (words: string[]) => {
      const { stdout } = await twinband([...words, "--help"]);
      const subcommands = [
        ...(stdout.split("Commands:")[1] ?? "").split("\n\n")[0].matchAll(/^ {2}(?!help)([a-z]+)/gm),
      ];
      for (const [, name] of subcommands) await check([...words, name]);
      if (subcommands.length > 0) return;
      expect(stdout).toMatch(new RegExp(`Examples?:[^]*twinband ${words.join(" ")}`));
      expect(manual).toContain(`\`${words.join(" ")}`);
      for (const [, flag] of stdout.matchAll(/^ {2}(--[a-z0-9-]+)/gm)) expect(manual, words.join(" ")).toContain(flag);
    };
    await check([]);
  });
});
