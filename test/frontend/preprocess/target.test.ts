import { execFileSync, spawnSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { preprocess } from "../../../frontend/preprocess/preprocess.js";
import { STANDARD_HEADERS } from "../../../frontend/preprocess/standard-headers.js";

const compiler = (text, ...flags) =>
  execFileSync("cc", ["-w", "-E", "-P", ...flags, "-xc", "-"], { input: text, encoding: "utf8" });
const macrosOf = (text) => compiler(text, "-dM").match(/(?<=^#define )\w+/gm);
const identity =
  spawnSync("cc", ["-dM", "-E", "-xc", "-"], { input: "#include <stdio.h>\n", encoding: "utf8" }).stdout ?? "";
// Other compilers and libraries have other macros, and are not what we claim to read like.
const isTarget = ["__GNUC__ 12", "__x86_64__ 1", "__GLIBC_MINOR__ 36"].every((line) =>
  identity.includes(`#define ${line}\n`),
);

/** For each condition: true, false, or "open". */
function outcomes(prelude, conditions) {
  const text = prelude + conditions.map((condition) => `#if ${condition}\n1\n#else\n0\n#endif\n`).join("");
  const { tokens } = preprocess({ file: "", text }, {}, "one");
  const theirs = compiler(`${text.slice(0, prelude.length)}@\n${text.slice(prelude.length)}`)
    .split("@")
    .at(-1)
    .match(/\d/g);
  return conditions.map((condition, index) => ({
    condition,
    ours: tokens[index].branch ? "open" : tokens[index].text,
    theirs: theirs[index],
  }));
}

const wrong = (results) => results.filter(({ ours, theirs }) => ours !== "open" && ours !== theirs);

describe.skipIf(!isTarget)("one build, against the compiler", () => {
  test("no predefined macro is missing, and none is made up", () => {
    const others = [
      "__clang__",
      "_WIN32",
      "_MSC_VER",
      "__APPLE__",
      "__i386__",
      "__OPTIMIZE__",
      "__STRICT_ANSI__",
      "NDEBUG",
    ];
    const results = outcomes(
      "",
      [...macrosOf(""), ...others].map((name) => `defined ${name}`),
    );
    expect(wrong(results)).toEqual([]);
    expect(results.slice(-others.length).map(({ ours }) => ours)).toEqual(others.map(() => "0"));
  });

  test.each(["", "#define _GNU_SOURCE\n", "#define _POSIX_C_SOURCE 200809L\n"])(
    "each header has its macros, and not those of the others %s",
    (feature) => {
      const preludes = STANDARD_HEADERS.map((header) => `${feature}#include <${header}>\n`);
      const names = [...new Set(preludes.flatMap(macrosOf))];
      for (const prelude of preludes)
        expect(
          wrong(
            outcomes(
              prelude,
              names.map((name) => `defined ${name}`),
            ),
          ),
          prelude,
        ).toEqual([]);
    },
  );

  test("the limits have their values", () => {
    const prelude = "#include <limits.h>\n#include <stdint.h>\n";
    const names = macrosOf(prelude)
      .filter((name) => !/FLT|DBL|DEC/.test(name))
      .filter((name) => /^(__)?[A-Z0-9]+(_LONG)?_(MAX|MIN|BIT)(__)?$|^__SIZEOF/.test(name));
    const bounds = [
      "0",
      "127",
      "255",
      "32767",
      "65535",
      "2147483647",
      "4294967295",
      "9223372036854775807",
      "-128",
      "-2147483648",
    ];
    const results = outcomes(
      prelude,
      names.flatMap((name) => bounds.flatMap((bound) => [`${name} > ${bound}`, `${name} == ${bound}`])),
    );
    expect(wrong(results)).toEqual([]);
    expect(results.filter(({ ours }) => ours !== "open").length).toBeGreaterThan(results.length / 2);
  });

  test("#if computes in 64 bits, signed or not", () => {
    const { condition } = fc.letrec((tie) => ({
      condition: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(
          "0",
          "1",
          "7",
          "2u",
          "'a'",
          "'\\377'",
          "X",
          "0xffffffffffffffff",
          "0x7fffffffffffffff",
          "4294967296",
        ),
        fc
          .tuple(fc.constantFrom("-", "~", "!"), tie("condition"))
          .map(([operator, operand]) => `${operator}(${operand})`),
        fc
          .tuple(tie("condition"), fc.constantFrom("/ 3", "% 5u", ">> 2", "<< 3"))
          .map((parts) => `(${parts.join(" ")})`),
        fc.tuple(tie("condition"), tie("condition"), tie("condition")).map(([a, b, c]) => `(${a} ? ${b} : ${c})`),
        fc
          .tuple(
            tie("condition"),
            fc.constantFrom("+", "-", "*", "&", "|", "^", "<", ">=", "==", "&&", "||"),
            tie("condition"),
          )
          .map((parts) => `(${parts.join(" ")})`),
      ),
    }));
    const conditions = fc
      .sample(fc.tuple(condition, condition), { seed: 1, numRuns: 2000 })
      .map((sides) => sides.join(" < "));
    const results = outcomes("", conditions);
    expect(wrong(results)).toEqual([]);
    expect(results.filter(({ ours }) => ours === "open").length).toBeLessThan(200);
  });
});
