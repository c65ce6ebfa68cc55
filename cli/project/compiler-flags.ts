// The flags of a compiler's command line that change what a C file means. The command is only read, never run.
import { basename, resolve } from "node:path";
import { split } from "shlex";
import type { BuildFlags } from "../command.js";
import { readFile } from "../files/read.js";
import { isFile } from "../files/status.js";

/** These take a value, in the same word or in the next. The longer of two that start alike comes first. */
const WITH_VALUE =
  /^(-include-pch|-isystem|-iquote|-idirafter|-imacros|-include|--include=|-isysroot|-[IDUox]|-M[FTQ]|-target|--target=|-arch|--?std=)(.*)$/s;
/** Under each, signed overflow is defined or enums are narrow, until the flag beside it. */
const OTHER_INTEGERS: readonly (readonly [string, string])[] = [
  ["-fwrapv", "-fno-wrapv"],
  ["-fno-strict-overflow", "-fstrict-overflow"],
  ["-fshort-enums", "-fno-short-enums"],
];
const IMPLIED_MACROS: readonly (readonly [RegExp, string])[] = [
  [/^-O(?!0)/, "__OPTIMIZE__"],
  [/^-O[sz]$/, "__OPTIMIZE_SIZE__"],
  [/^-pthread$/, "_REENTRANT"],
  [/^-fopenmp(=.*)?$/, "_OPENMP=201511"],
];
/** Those whose types and macros we know. */
const KNOWN_TARGET = /^(x86_64|amd64|i[3-6]86)(-(?!.*(w64|mingw|windows|apple|bsd|x32))|$)/;
const MAX_RESPONSE_DEPTH = 8;

/** Paths in them are relative to `directory`. */
export function buildFlagsOf(words: readonly string[], directory: string): BuildFlags {
  const compiler = basename(words.find((word) => !/^s?ccache$|^distcc$/.test(basename(word))) ?? "");
  const { switches, values } = parse(expanded(words.slice(1), directory));
  const valuesOf = (...flags: string[]): string[] =>
    values.flatMap(([flag, value]) => (flags.includes(flag) ? [value] : []));
  const folders = (flag: string): string[] => valuesOf(flag).map((folder) => resolve(directory, folder));
  const lastOf = (...flags: string[]): string | undefined => switches.findLast((one) => flags.includes(one));

  const target =
    valuesOf("-target", "--target=", "-arch").at(-1) ?? /^(.+?)-(g?cc|clang)(-[\d.]+)?(\.exe)?$/.exec(compiler)?.[1];
  const isCross =
    target !== undefined && (target.includes("-") || /^(avr|msp430|xc\d+|arm|aarch|riscv|wasm)/.test(target));
  if (/^(clang-)?cl(\.exe)?$/i.test(compiler)) return { refusal: `the flags of ${compiler} are not understood` };
  if (isCross && !KNOWN_TARGET.test(target))
    return { refusal: `it is built for ${target}, and only x86 Linux is known` };
  if (/\+\+/.test(valuesOf("-x").at(-1) ?? compiler)) return { refusal: "it is built as C++" };

  const macros = new Map<string, string | undefined>();
  const level = switches.findLast((one) => one.startsWith("-O"));
  const inForce = switches.filter((one) => !one.startsWith("-O") || one === level);
  const implied = IMPLIED_MACROS.filter(([flag]) => inForce.some((one) => flag.test(one))).map(([, macro]) => macro);
  if (compiler.includes("clang")) implied.push("__clang__");
  for (const [flag, value] of [...implied.map((macro) => ["-D", macro] as const), ...values])
    if (flag === "-D" || flag === "-U") macros.set(macroNamedBy(value), flag === "-D" ? value : undefined);
  const sign = lastOf("-funsigned-char", "-fno-signed-char", "-fsigned-char", "-fno-unsigned-char");
  const width = lastOf("-m32", "-mx32", "-m64") ?? (/^i[3-6]86/.test(target ?? "") ? "-m32" : "-m64");
  return {
    include: ["-I", "-isystem", "-idirafter"].flatMap(folders),
    quoteInclude: folders("-iquote"),
    includeFirst: valuesOf("-imacros", "-include", "--include=").map((name) =>
      isFile(resolve(directory, name)) ? resolve(directory, name) : name,
    ),
    define: [...macros.values()].filter((definition) => definition !== undefined),
    undefine: [...macros].flatMap(([name, definition]) => (definition === undefined ? [name] : [])),
    std: valuesOf("-std=", "--std=").at(-1),
    dataModel: width === "-m64" ? undefined : "ilp32",
    unsignedChar: /^-f(unsigned|no-signed)/.test(sign ?? ""),
    anyCompiler: true,
    otherIntegers: OTHER_INTEGERS.find(([on, off]) => lastOf(on, off) === on)?.[0],
  };
}

/** "N=3" => "N", and "F(x)=x" => "F" */
export function macroNamedBy(definition: string): string {
  return definition.replace(/[(=].*/s, "");
}

/** With the words of each "@file", and those that are handed to the preprocessor. */
function expanded(words: readonly string[], directory: string, depth = 0): string[] {
  return words.flatMap((word) => {
    if (word.startsWith("@") && depth < MAX_RESPONSE_DEPTH)
      return expanded(split(readFile(resolve(directory, word.slice(1))).text), directory, depth + 1);
    if (word.startsWith("-Wp,")) return word.split(",").slice(1);
    if (word === "-ansi") return ["-std=c89"];
    return /^-X(clang|preprocessor)$/.test(word) ? [] : [word];
  });
}

function parse(words: readonly string[]): { switches: string[]; values: (readonly [string, string])[] } {
  const found = { switches: [] as string[], values: [] as (readonly [string, string])[] };
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? "";
    const [, flag, joined] = WITH_VALUE.exec(word) ?? [];
    if (flag) found.values.push([flag, joined || (words[++at] ?? "")]);
    else found.switches.push(word);
  }
  return found;
}
