import type { Program } from "../../chc/program.js";
import type { SmtLibScript } from "../../formats/smtlib/read.js";
import type { Theory } from "../../logic/formula.js";
import type { Source } from "../../syntax/diagnostic.js";
import { checkChoice } from "./options.js";

export type FormatReader = (
  source: Source,
  theory: Theory | undefined,
) => Promise<Partial<SmtLibScript> & { program: Program }>;

/** Each is loaded only when a file needs it. */
export const READERS = {
  chc: async (source, theory) => (await import("../../formats/prolog/read.js")).readProlog(source, theory),
  smt2: async (source, theory) => (await import("../../formats/smtlib/read.js")).readSmtLib(source, theory),
  koat: async (source) => ({ program: (await import("../../formats/koat/read.js")).readKoat(source) }),
  ari: async (source) => ({ program: (await import("../../formats/ari/read.js")).readAri(source) }),
  its: async (source) => ({ program: (await import("../../formats/its/read.js")).readIts(source) }),
} satisfies Record<string, FormatReader>;

export type InputFormat = "c" | keyof typeof READERS;

export const INPUT_FORMATS = ["c", ...Object.keys(READERS)] as readonly InputFormat[];

const EXTENSIONS: Readonly<Record<string, InputFormat>> = {
  c: "c",
  h: "c",
  i: "c",
  pl: "chc",
  chc: "chc",
  clp: "chc",
  props: "chc",
  smt2: "smt2",
  koat: "koat",
  ari: "ari",
};

/** The extensions of the files that a folder is searched for. */
export const PROGRAM_EXTENSIONS = Object.keys(EXTENSIONS).filter((extension) => !/^(h|props)$/.test(extension));

export function formatOf(
  text: string,
  { file = "", from }: { readonly file?: string; readonly from?: InputFormat },
): InputFormat {
  checkChoice("from", from, INPUT_FORMATS);
  if (from) return from;
  const extension = /\.(\w+)$/.exec(file)?.[1]?.toLowerCase() ?? "";
  const named = Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : undefined;
  if (named && named !== "smt2") return named;
  const start = text.slice(0, 65_536);
  const commands = start.replace(/^[ \t]*[;#].*/gm, "").trimStart();
  if (named || /^\(\s*(set-|declare-|define-|assert\s|rule\s)/.test(commands))
    return /\(\s*declare-sort\s+Loc\s/.test(commands) ? "its" : "smt2";
  if (/^\(\s*(GOAL|STARTTERM|VAR|RULES)\s/.test(commands)) return "koat";
  if (/^\(\s*(format|meta-info)\s/.test(commands)) return "ari";
  const code = start.replace(/\/\*[\s\S]*?(\*\/|$)/g, " ").trimStart();
  return /^(%|:-|([a-z]\w*|'[^'\n]*')(\([^;{}]*?\))?\s*(:-|<-|←|\.(\s|$)))/.test(code) ? "chc" : "c";
}
