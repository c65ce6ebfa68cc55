// The last step of the build: bundles the command, its batch worker, and the page's script and styles.
import { chmodSync, readFileSync } from "node:fs";
import { relative } from "node:path";
import { build } from "esbuild";

const BANNER = `"use strict";
const bundledUrl = (path) => require("node:url").pathToFileURL(require("node:path").join(__filename, path)).href;`;

/** A bundled module still finds its neighbours, such as a worker's file, from its own place in `dist`. */
function ownUrls(bundle) {
  const urlOf = (path) => `bundledUrl(${JSON.stringify(relative(bundle, path))})`;
  return {
    name: "own-urls",
    setup: ({ onLoad }) =>
      onLoad({ filter: /\.js$/ }, ({ path }) => ({
        contents: readFileSync(path, "utf8").replaceAll("import.meta.url", urlOf(path)),
      })),
  };
}

// These come only as ES modules, which CommonJS cannot load on every Node 20, so they go into the bundle.
const INLINED = ["shlex", "string-width", "wrap-ansi"];
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const external = Object.keys(dependencies).filter((name) => !INLINED.includes(name));

// As CommonJS, each part is only run, and each dependency only loaded, when a command needs it.
for (const entry of ["dist/cli/program", "dist/cli/batch/worker"]) {
  await build({
    entryPoints: [`${entry}.js`],
    outfile: `${entry}.cjs`,
    bundle: true,
    format: "cjs",
    platform: "node",
    target: "node20",
    external,
    minifyWhitespace: true,
    banner: { js: BANNER },
    plugins: [ownUrls(`${entry}.cjs`)],
  });
}
await build({
  entryPoints: ["report/browser/main.ts", "report/browser/page.css"],
  outdir: "dist/report/browser",
  bundle: true,
  minify: true,
  format: "esm",
});
chmodSync("dist/cli/main.js", 0o755);
