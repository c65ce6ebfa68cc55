import { InvalidArgumentError, Option } from "commander";
import { INPUT_FORMATS } from "../pipeline/input/formats.js";
import { CHOICES } from "../pipeline/input/options.js";
import { DEFAULT_MAX_GROWTH } from "../specialiser/budget.js";

export const DEFAULT_MAX_MEMORY = 2048;

function repeatable(flags: string, description: string): Option {
  const append = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];
  return new Option(flags, `${description}; may be repeated`).argParser(append);
}

export function numeric(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text) => (text.trim() ? Number(text) : Number.NaN));
}

function count(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text) => {
    if (!/^[1-9]\d{0,6}$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
    return Number(text);
  });
}

export function choice(name: keyof typeof CHOICES, description: string): Option {
  return new Option(`--${name.replace(/[A-Z]/g, "-$&").toLowerCase()} <name>`, description).choices(CHOICES[name]);
}

function grouped(heading: string, options: readonly Option[]): Option[] {
  return options.map((option) => option.helpGroup(heading));
}

export function commonOptions(): Option[] {
  return [
    ...grouped("Input:", [
      new Option("--from <format>", "the input's format, if its name and content do not tell").choices(INPUT_FORMATS),
      new Option("--function <name>", "C: the function to work on"),
      new Option(
        "--assume <condition>",
        "C: a constraint on the function's inputs, such as 'y == 3'; may be repeated",
      ).argParser((text: string, earlier: string | undefined) =>
        earlier === undefined ? text : `(${earlier}) && (${text})`,
      ),
      repeatable("-I, --include <folder>", "C: also look for headers there"),
      repeatable("-D, --define <name[=value]>", "C: define a macro"),
      repeatable("-U, --undefine <name>", "C: take a macro as certainly not defined"),
      new Option("-p, --project <path>", "C: take each file's flags from compile_commands.json, or the folder with it"),
      new Option("--as-built", "C: read the file as a compiler with just these flags would"),
      repeatable("--include-first <header>", "C: read a header before the file, as cc -include does"),
      new Option("--std <name>", "C: the standard, such as c99 or gnu11"),
      new Option("--unsigned-char", "C: plain char has no sign"),
      choice("dataModel", "C: the widths of its types, or that no integer ever wraps (default: lp64)"),
      choice("errors", "C: what counts as a failure: each assertion (all, the default), or a call of reach_error"),
      repeatable("--entry <fact>", "clauses: an entry point, such as 'p(A,B) :- A > 0'"),
      choice("theory", "clauses: integers (the default, unless the input declares reals) or reals"),
    ]),
    ...grouped("Output:", [
      new Option("-o, --output <file>", "write there, atomically, instead of to standard output"),
      new Option("--json", "print one JSON object per input instead of the result"),
      numeric("--timeout <seconds>", "per file; then leave the rest as written, or give no verdict"),
    ]),
    ...grouped("Several files or a folder:", [
      new Option("--out-dir <folder>", "mirror the inputs' tree into it"),
      count("--jobs <n>", "files at a time (default: all cores)"),
      new Option("--skip-existing", "pass over each file whose result is in --out-dir already"),
      count("--max-memory <megabytes>", `per worker (default: ${DEFAULT_MAX_MEMORY})`),
    ]),
  ];
}

export function toOption(formats: readonly string[], description: string): Option {
  return new Option("--to <format>", description).choices(formats);
}

/** The options that several commands share. */
export const OPTIONS = {
  properties: () => [
    new Option("--props <file>", "the properties, as constrained facts such as 'while0(A,B,C) :- B >= C.'"),
    repeatable("--property <condition>", "C: one more property, such as 'y >= m'"),
    choice("generate", "how properties are generated (default: backward, or with --props, none)"),
  ],
  algorithm: (defaults: { readonly unfold: string; readonly abstract: string }) => [
    choice("unfold", `the unfolding rule (default: ${defaults.unfold})`),
    choice("abstract", `where generalisation applies (default: ${defaults.abstract})`),
    new Option("--minimise", "merge equivalent versions"),
    new Option("--no-minimise", "keep equivalent versions apart"),
  ],
  splits: () => [
    choice("for", "aim at code that a person would write (the default), or at a linear ranking function for each loop"),
    choice("splits", "keep the splits that simplify a loop (the default, but for Horn clauses), or every one"),
    numeric("--max-growth <n>", `the size budget, as a multiple of the input's size (default: ${DEFAULT_MAX_GROWTH})`),
  ],
  output: () => [
    choice("annotate", "C: write each loop's invariant, assigned variables and variant, for Frama-C"),
    choice(
      "steps",
      "provers' formats: a transition per statement, or per straight run (default where there are no costs)",
    ),
  ],
  solver: () => choice("solver", "who decides entailments (default: builtin)"),
  verbose: () => new Option("--verbose", "C: a line for every function, and every note"),
  check: () => new Option("--check", "have Z3 check the result against the input"),
  trace: () => new Option("--trace", "show each stage, and each iteration of Algorithm 1, on standard error"),
  noRefine: () => new Option("--no-refine", "work on the program as it came"),
} as const;
