import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { convert, report } from "../../../pipeline/index.js";
import { browserPath, launchBrowser, NO_BROWSER } from "../../../scripts/browser.mjs";
import {
  AWKWARD,
  AWKWARD_C,
  AWKWARD_CLAUSES,
  AWKWARD_NAME,
  example,
  longFunction,
  PAPER_CLAUSES,
  THREE_FUNCTIONS,
} from "../inputs.js";

if (!browserPath) process.stderr.write(`The browser tests are skipped: ${NO_BROWSER}.\n`);

describe.skipIf(!browserPath)("in a browser", () => {
  let browser: Browser;
  let folder: string;
  let page: Page;
  let complaints: string[];
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "unbraid-"));
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true });
  });
  // Every test also shows that the page logs nothing, opens no dialog and asks for nothing but itself.
  afterEach(async () => {
    await page.close();
    expect(complaints).toEqual([]);
  });

  async function show(name, content, settings = {}) {
    const url = pathToFileURL(join(folder, name));
    writeFileSync(url, content);
    page = await browser.newPage({ viewport: { width: 1300, height: 900 }, offline: true, ...settings });
    complaints = [];
    page.on("console", (message) => complaints.push(message.text()));
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("dialog", (dialog) => complaints.push(dialog.message()) && dialog.dismiss());
    page.on("request", (request) => request.url().split("#")[0] === url.href || complaints.push(request.url()));
    await page.goto(url.href);
  }
  const open = async (text, options, settings) =>
    show("page.html", (await report(text, { termination: false, ...options })).output, settings);
  const code = (side) => page.getByRole("group", { name: `${side} code` });
  const graph = (name) => page.getByRole("img", { name });
  const statement = (side, text) => code(side).locator(".statement", { hasText: text });
  const litLines = (side) =>
    code(side)
      .locator(".line:has(.lit) .gutter")
      .evaluateAll((gutters) => gutters.map(({ dataset }) => Number(dataset.line)));
  const names = (nodes) => nodes.locator("text:first-of-type").allTextContents();
  const litNodes = (side) => names(graph(`${side} graph`).locator(".node.lit"));

  test("a statement lights its copies and its nodes, from either side", async () => {
    await open(example("two-phases"));
    await statement("Original", "x > 0").hover();
    expect(await litLines("Refined")).toEqual([3, 8]);
    expect(await litNodes("Original")).toEqual(["while0"]);
    expect((await litNodes("Refined")).sort()).toEqual(["while0_1", "while0_2", "while0_3"]);

    await statement("Refined", "x > 0").last().hover();
    expect([await litLines("Original"), await litLines("Refined")]).toEqual([[3], [8]]);
    expect(await litNodes("Refined")).toEqual(["while0_3"]);

    await graph("Refined graph").locator(".node", { hasText: "step1_1" }).hover();
    expect([await litLines("Original"), await litLines("Refined")]).toEqual([[7], [7, 9]]);

    await page.locator("h1").hover();
    expect(await page.locator(".lit").count()).toBe(0);
  });

  test("a click keeps a statement lit until Escape", async () => {
    await open(example("two-phases"));
    await statement("Original", "y++").click();
    await page.locator("h1").hover();
    expect(await litLines("Refined")).toEqual([5]);
    await page.keyboard.press("Escape");
    expect(await litLines("Refined")).toEqual([]);
  });

  test("the keyboard reaches each statement, and the status line says why a test went", async () => {
    await open(example("two-phases"));
    for (const key of ["Tab", "Tab", "ArrowDown"]) await page.keyboard.press(key);
    expect(await litLines("Original")).toEqual([4]);
    expect(await page.locator("#status").textContent()).toBe(
      "Line 4 is copied to line 4. y < m is false in loop 2, because y >= m holds.",
    );
    for (const key of ["Tab", "End"]) await page.keyboard.press(key);
    expect([await litLines("Original"), await litLines("Refined")]).toEqual([[7], [7, 9]]);
  });

  test.each(["light", "dark"])("a loop has one colour and one name in code and graph, in %s", async (colorScheme) => {
    await open(example("countdown"), {}, { colorScheme });
    const colours = (elements, property) =>
      elements.evaluateAll(
        (all, name) => all.map((one) => `${one.textContent} ${getComputedStyle(one)[name]}`),
        property,
      );
    const inCode = await colours(code("Refined").locator(".badge"), "color");
    expect(new Set(inCode.map((entry) => entry.slice("loop 1".length))).size).toBe(3);
    expect(await colours(graph("Refined graph").locator(".cluster text"), "fill")).toEqual(inCode);

    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const before = await background();
    await page.getByRole("button", { name: "Dark", pressed: colorScheme === "dark" }).click();
    expect(await background()).not.toBe(before);
  });

  test("the stepper grows the graph as in the paper's Example 3", async () => {
    await open(PAPER_CLAUSES);
    const shown = async () => (await names(graph("Versions found so far").locator(".node:not(.future)"))).sort();
    expect(await shown()).toEqual(["while0"]);
    expect(await graph("Versions found so far").locator(".edge:visible").count()).toBe(0);
    const sizes = [];
    for (let step = 0; step < 4; step++) {
      await page.getByRole("button", { name: "Next" }).click();
      sizes.push((await shown()).length);
    }
    expect(sizes).toEqual([2, 4, 5, 5]);
    expect(await page.locator("[aria-current]").textContent()).toContain("the algorithm stops");
    await page.getByRole("button", { name: "Back" }).click();
    await page.getByRole("slider").press("ArrowLeft");
    expect(await page.locator("[aria-current] code").allTextContents()).toEqual(["while0 ← X > 0", "while0 ← Y >= M"]);
    expect(await page.locator(".code").count()).toBe(0);
  });

  test("the stepper ends with what minimisation merged", async () => {
    await open(example("merge"));
    expect(await graph("After minimisation").isVisible()).toBe(false);
    await page.getByRole("slider").press("End");
    const merges = await page.locator("[aria-current] li").count();
    expect(merges).toBeGreaterThan(0);
    expect(await graph("After minimisation").locator(".node[data-merged]:visible").count()).toBe(merges);
    expect(await graph("Versions found so far").isVisible()).toBe(false);
  });

  test("a new test is marked, and a phase test that stays has its reason", async () => {
    await open(example("nested") + example("alternation"));
    expect(await page.locator(".code .new-test:visible").allTextContents()).toEqual(["column < margin"]);
    await page.getByLabel("Function").selectOption("alternating_sum");
    expect(await page.locator(".reason:visible").allTextContents()).toEqual([
      expect.stringMatching(/^Not split on odd, as /),
    ]);
  });

  test("the picker shows one function, and why one was left alone", async () => {
    await open(THREE_FUNCTIONS);
    const heading = () => page.locator("h2:visible").allTextContents();
    expect(await heading()).toEqual(["two_phases: 1 loop became 2"]);
    await page.getByLabel("Function").selectOption("lost");
    expect(await heading()).toEqual(["lost: left as written: there is no label nowhere"]);
    await page.getByLabel("Function").selectOption("count_positive");
    await page.reload();
    expect(await heading()).toEqual(["count_positive: unchanged, nothing to gain"]);
  });

  test.each([
    [
      "C",
      example("two-phases"),
      ["line 3 (x, m - y) lexicographic"],
      ["loop 1 line 4 m - y linear", "loop 2 line 8 x linear"],
    ],
    [
      "clauses",
      PAPER_CLAUSES,
      ["while0(X,Y,M) (X, M - Y) lexicographic"],
      ["loop 1 if0_1(X,Y,M) M - Y linear", "loop 2 while0_3(X,Y,M) X linear"],
    ],
  ])("termination of %s is shown before and after, by loop", async (_, text, before, after) => {
    await open(text, { termination: true });
    const rows = async (side) =>
      (
        await page
          .getByRole("group", { name: `${side} loops` })
          .locator("tbody tr")
          .allInnerTexts()
      ).map((row) => row.replace(/\s+/g, " ").trim());
    expect(await page.locator(".verdict").allTextContents()).toEqual(["YES", "YES"]);
    expect([await rows("Original"), await rows("Refined")]).toEqual([before, after]);
  });

  test("a large graph follows the pointer, pans and zooms", async () => {
    await open(longFunction(25));
    const viewport = graph("Refined graph");
    const state = () =>
      viewport.evaluate((pane) => ({ top: pane.scrollTop, hidden: pane.scrollHeight - pane.clientHeight }));
    await statement("Original", "y++").last().click();
    const followed = await state();
    expect(followed.top).toBeGreaterThan(followed.hidden * 0.9);

    await viewport.hover({ position: { x: 5, y: 100 } });
    const { x, y } = await viewport.boundingBox();
    await page.mouse.down();
    await page.mouse.move(x + 5, y + 250, { steps: 3 });
    await page.mouse.up();
    expect((await state()).top).toBeCloseTo(followed.top - 150, -1);

    await viewport.press("+");
    expect((await state()).hidden).toBeGreaterThan(followed.hidden * 1.2);
    await page.locator("figure", { has: viewport }).getByRole("button", { name: "Fit" }).click();
    expect((await state()).hidden).toBe(0);
  });

  test("nothing sticks out at the width of a phone", async () => {
    await open(
      THREE_FUNCTIONS + AWKWARD_C,
      { file: `${"long/".repeat(20)}name.c` },
      { viewport: { width: 340, height: 700 } },
    );
    for (const name of ["two_phases", "lost", "count_positive", "f"]) {
      await page.getByLabel("Function").selectOption(name);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
    }
  });

  test("markup in the source and the file's name stays text", async () => {
    await open(AWKWARD_C, { file: AWKWARD_NAME });
    expect(await page.title()).toBe(`${AWKWARD_NAME} · unbraid`);
    expect([await page.locator("img").count(), await page.locator("script").count()]).toEqual([0, 1]);
    const lines = await code("Original").locator("code").allTextContents();
    expect(lines.map((line) => line.replace(/(loop \d)+$/, ""))).toEqual(AWKWARD_C.trimEnd().split("\n"));
    const labels = (await graph("Refined graph").locator("text").allTextContents()).map((label) => label.trim());
    for (const text of AWKWARD) expect(labels).toContain(`p("${text}")`);
  });

  test("markup in a predicate's name stays text, and still links", async () => {
    await open(AWKWARD_CLAUSES);
    expect(await page.locator("img").count()).toBe(0);
    await graph("Original graph").locator(".node", { hasText: AWKWARD_NAME }).hover();
    expect((await litNodes("Refined")).sort()).toEqual([`${AWKWARD_NAME}_1`, `${AWKWARD_NAME}_2`]);
  });

  test("markup in a predicate's name stays text in an SVG file", async () => {
    await show("graph.svg", (await convert(AWKWARD_CLAUSES, { to: "svg" })).output);
    expect(await page.locator("img, script, parsererror").count()).toBe(0);
    expect(await page.locator(".node text").allTextContents()).toContain(AWKWARD_NAME);
  });
});
