import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { instance } from "@viz-js/viz";
import { afterAll, expect, test } from "vitest";
import { convert, refine, report } from "../../pipeline/index.js";
import { AWKWARD_CLAUSES, example } from "./inputs.js";

const folder = mkdtempSync(join(tmpdir(), "unbraid-"));
afterAll(() => rmSync(folder, { recursive: true }));
const node = (args) => spawnSync(process.execPath, args, { encoding: "utf8" });
const run = (args) => node(["dist/cli/main.js", ...args]);

/** The graph as Graphviz itself reads and draws it. */
async function drawn(dot) {
  const { objects, edges } = (await instance()).renderJSON(dot, { format: "json" });
  const labelOf = (part) => (part._ldraw_ ?? []).flatMap(({ text }) => text?.trim() ?? []).join("; ");
  return {
    nodes: objects
      .filter((part) => !part.name.startsWith("cluster"))
      .map(labelOf)
      .filter(Boolean),
    loops: objects.filter((part) => part.name.startsWith("cluster")).map(labelOf),
    edges: edges.map(labelOf),
  };
}

test("report writes the paper's example in under 300 KB, the same each time", () => {
  const [first, second] = ["first.html", "second.html"].map((name) => {
    const { status, stdout, stderr } = run(["report", "examples/two-phases.c", "-o", join(folder, name)]);
    expect([status, stdout, stderr]).toEqual([0, "", "two_phases: 1 loop became 2\n"]);
    return readFileSync(join(folder, name));
  });
  expect(first.length).toBeLessThan(300_000);
  expect(first.equals(second)).toBe(true);
});

test.each(["chc", "koat"])("%s input gets the page of what refine does, without the C panes", async (to) => {
  const { output: text } = await convert(example("nested"), { to });
  const { output, functions } = await report(text, { termination: false });
  expect(functions).toEqual((await refine(text)).functions);
  expect(output).toContain('aria-label="Refined graph"');
  expect(output).not.toContain('aria-label="Original code"');
});

test("a graph too large to lay out is left out of the page, refused as SVG, and still written as DOT", async () => {
  const text = `void f(int x) {\n${"  g(x);\n".repeat(1300)}}\n`;
  expect((await report(text)).output).toContain("This graph is not drawn");
  await expect(convert(text, { to: "svg" })).rejects.toThrow("use --to dot");
  expect((await convert(text, { to: "dot" })).output.match(/ -> /g)).toHaveLength(1301);
});

test("a tangled graph is refused as SVG, though it has few edges", async () => {
  const clauses = Array.from(
    { length: 500 },
    (_, index) => `p${index % 200}(X) :- p${(index * 37 + (index >> 2)) % 200}(X).`,
  );
  await expect(convert(clauses.join("\n"), { to: "svg" })).rejects.toThrow("too large to lay out");
});

test("the dependency graph has a node per predicate and an edge per clause", async () => {
  const { stdout } = run(["convert", "examples/paper/two-phases.pl", "--to", "dot"]);
  const { nodes, edges, loops } = await drawn(stdout);
  expect(nodes.sort()).toEqual(["if0", "start", "while0"]);
  expect(edges.sort()).toEqual(["", "M > Y; Y := Y + 1", "X <= 0", "X > 0", "Y >= M; X := X - 1"]);
  expect(loops).toEqual(["loop 1"]);
});

test.each([
  [["refine", "examples/two-phases.c"], "while0_3; y >= m", 2],
  [["specialise", "examples/paper/two-phases.pl", "--props", "examples/paper/two-phases.props"], "while0_3; Y >= M", 2],
  [["dimension", "examples/paper/fib.pl", "--at-most", "1"], "fib_2; K == 0", 1],
])("%j draws its versions and their loops", async (args, version, loopCount) => {
  const { nodes, loops } = await drawn(run([...args, "--to", "dot"]).stdout);
  expect(nodes).toContain(version);
  expect(loops).toHaveLength(loopCount);
  expect(run([...args, "--to", "svg"]).stdout).toMatch(new RegExp(`^<\\?xml.*>${version.split(";")[0]}</text>`, "s"));
});

test("markup, quotes and backslashes in a name stay text in DOT", async () => {
  const svg = (await instance()).renderString((await convert(AWKWARD_CLAUSES, { to: "dot" })).output, {
    format: "svg",
  });
  expect(svg).toContain(">&lt;/script&gt;&lt;img src=&quot;x&quot;&gt; \\ &amp;lt;</text>");
});

test("the gallery has a page and a hint for each example", () => {
  const gallery = join(folder, "gallery");
  expect(node(["scripts/gallery.mjs", gallery]).status).toBe(0);
  const pages = readdirSync("examples").flatMap((name) => (name.endsWith(".c") ? [name.replace(/c$/, "html")] : []));
  expect(pages.length).toBeGreaterThanOrEqual(12);
  expect(readdirSync(gallery).sort()).toEqual([...pages, "index.html"].sort());
  const index = readFileSync(join(gallery, "index.html"), "utf8");
  for (const page of pages) expect(index).toMatch(new RegExp(`href="${page}">[^<]+</a></h2><p>[A-Z][^:<]+:`));
});
