import { resolve } from "node:path";
import type { Source } from "../syntax/diagnostic.js";
import type { CommonFlags } from "./command.js";
import { headerReader } from "./files/headers.js";
import { readFile } from "./files/read.js";
import { isFile } from "./files/status.js";

/** The flags as options of the library, which reads no file itself. It checks their values. */
export function libraryOptions<Options>({ file }: Source, flags: CommonFlags): Options {
  const readHeader = headerReader(flags);
  const includeFirst = flags.includeFirst?.map((name) => (isFile(name) ? resolve(name) : name));
  const props = flags.props === undefined ? undefined : { file: flags.props, text: readFile(flags.props).text };
  const trace = flags.trace ? (stage: string) => void process.stderr.write(stage) : undefined;
  return { ...flags, file, readHeader, includeFirst, props, trace } as Options;
}
