import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { merge, testCampaign } from "../support/campaign.js";
import { CALIBRATION, idealRun, MOVING, NETWORK, report } from "./support.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
const executablePath = process.env.TWINBAND_CHROMIUM ?? onPath.find((path) => existsSync(path));

const MARKUP = `</script><!-- <b id="ours">R&D</b> '"`;

describe.skipIf(!executablePath && !process.env.TWINBAND_REQUIRE_TOOLS)("the page in Chromium", () => {
  let browser: Awaited<ReturnType<typeof chromium.launch>>;
  let network: Awaited<ReturnType<typeof open>>;

  async function open(run) {
    const written = await report(run);
    // A zone and a locale that would show in any date or number that depended on them.
    const page = await browser.newPage({ timezoneId: "Asia/Kathmandu", locale: "de-DE" });
    const url = pathToFileURL(written.pagePath).href;
    const troubles = [];
    page.on("console", (message) => troubles.push(message.text()));
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("request", (request) => request.url() !== url && troubles.push(request.url()));
    await page.goto(url);
    return { ...written, page, troubles };
  }

  beforeAll(async () => {
    if (!executablePath) throw new Error("Chromium is not on PATH. Install it, or name it in TWINBAND_CHROMIUM.");
    browser = await chromium.launch({ executablePath });
    const campaign = testCampaign(
      merge(NETWORK, {
        name: MARKUP,
        satellite: { name: MARKUP },
        pairs: NETWORK.pairs.map((pair) => ({ ...pair, calibration: { ...CALIBRATION, type: MARKUP } })),
        schedule: { duration: "10 d", track: "10 s" },
        report: { comments: MARKUP, budget: [{ name: MARKUP, uncertainty: "1 ps" }], readings_files: false },
        simulation: { orbit: MOVING },
      }),
    );
    const run = idealRun(campaign);
    Object.assign(run.sessions[90], { state: "missed", reason: MARKUP });
    network = await open(run);
  }, 180_000);

  afterAll(() => browser?.close());

  it("opens with no message or request, and draws every chart", async () => {
    const { page, troubles } = network;
    const inked = await page.$$eval(".chart", (holders) =>
      holders.map((holder) => {
        const canvas = holder.querySelector("canvas");
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        // Axes, grid and shading are grey or pale; only a series has strong colour.
        let count = 0;
        for (let i = 0; i < data.length; i += 4) if (data[i + 3] > 200 && Math.abs(data[i] - data[i + 1]) > 60) count++;
        return count;
      }),
    );
    expect(inked).toHaveLength(3 * 9 + 1 + 3);
    expect(Math.min(...inked)).toBeGreaterThan(50);
    expect(troubles).toEqual([]);
  });

  it("shows the summary's result and counts at the top", async () => {
    const { page, summary } = network;
    const [value, uncertainty] = (await page.locator(".value").first().innerText()).split(" ± ").map(Number.parseFloat);
    expect(value).toBeCloseTo(summary.links[0].result.latest.clock_difference_ns, 3);
    expect(uncertainty).toBeCloseTo(summary.links[0].result.latest.uncertainty_ns, 3);
    expect(await page.locator(".counts li").allTextContents()).toEqual([
      "359 good",
      "0 flagged",
      "1 missed",
      "0 failed",
    ]);
    expect(await page.locator(".badge").innerText()).toBe("Simulated data");
  });

  it("keeps users' text as text", async () => {
    const { page } = network;
    expect(await page.locator("#ours").count()).toBe(0);
    expect(await page.title()).toContain(MARKUP);
    expect(await page.locator("td.remark", { hasText: "R&D" }).textContent()).toBe(MARKUP);
  });

  it("pages and filters the sessions, in UTC", async () => {
    const table = network.page.locator(".sessions").first();
    expect(await table.locator("output").textContent()).toBe("Sessions 21 to 120 of 120");
    await table.getByRole("button", { name: "Earlier" }).click();
    expect(await table.locator("td.time").first().textContent()).toBe("2026-01-05 00:01:00");
    await table.getByRole("checkbox").check();
    expect(await table.locator("td.outcome").allTextContents()).toEqual(["missed"]);
  });

  it("says on paper that it holds only some of the sessions", async () => {
    const note = network.page.locator(".partial").last();
    expect(await note.isVisible()).toBe(false);
    await network.page.emulateMedia({ media: "print" });
    expect(await note.isVisible()).toBe(true);
    await network.page.emulateMedia({ media: "screen" });
  });

  it("zooms by dragging, and back by a double click", async () => {
    const { page, troubles } = network;
    const chart = page.locator(".chart").first();
    await chart.scrollIntoViewIfNeeded();
    const box = await chart.locator(".u-over").boundingBox();
    const moveTo = (share) => page.mouse.move(box.x + share * box.width, box.y + box.height / 2, { steps: 2 });
    const dayAtLeft = async () => {
      await moveTo(0.06);
      return (await chart.locator(".u-value").first().textContent()).slice(0, 10);
    };
    expect(await dayAtLeft()).toBe("2026-01-05");
    await moveTo(0.55);
    await page.mouse.down();
    await moveTo(0.75);
    await page.mouse.up();
    await expect.poll(dayAtLeft, { timeout: 20_000 }).toBe("2026-01-10");
    await chart.locator(".u-over").dblclick();
    await expect.poll(dayAtLeft, { timeout: 20_000 }).toBe("2026-01-05");
    expect(troubles).toEqual([]);
  });

  it("fits its charts to the paper before it is printed", async () => {
    const { page, troubles } = await open(idealRun(testCampaign()));
    await page.emulateMedia({ media: "print" });
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    const widths = await page.$$eval("canvas", (all) => all.map((canvas) => canvas.getBoundingClientRect().width));
    expect(Math.max(...widths)).toBeGreaterThan(600);
    expect(Math.max(...widths)).toBeLessThan(700);
    expect(troubles).toEqual([]);
  });

  it.each([
    ["one session", () => idealRun(testCampaign({ schedule: { duration: "1 h" } })), /^12\.\d+ ± /],
    ["one station's half", () => idealRun(testCampaign(), { only: "EAST01" }), /^No good session yet/],
  ])("opens cleanly with %s", async (_, run, headline) => {
    const { page, troubles } = await open(run());
    expect(await page.locator(".value").innerText()).toMatch(headline);
    expect(await page.locator("main").innerText()).not.toMatch(/NaN|undefined|Infinity/);
    expect(troubles).toEqual([]);
  });
});
