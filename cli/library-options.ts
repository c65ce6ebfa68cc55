import { dirname, resolve } from "node:path";
import type { CInputOptions } from "../pipeline/input/functions.js";
import type { Source } from "../syntax/diagnostic.js";
import type { CommonFlags } from "./command.js";
import { readFile } from "./files/read.js";
import { isFile } from "./files/status.js";

/** The flags as options of the library, which reads no file itself. It checks their values. */
export function libraryOptions<Options>({ file }: Source, flags: CommonFlags): Options {
  const readHeader: CInputOptions["readHeader"] = (name, includer, quoted) => {
    const folders = [...(quoted ? [dirname(includer)] : []), ...(flags.include ?? [])];
    const path = folders.map((folder) => resolve(folder, name)).find(isFile);
    return path === undefined ? undefined : { file: path, text: readFile(path).text };
  };
  const props = flags.props === undefined ? undefined : { file: flags.props, text: readFile(flags.props).text };
  const trace = flags.trace ? (stage: string) => void process.stderr.write(stage) : undefined;
  return { ...flags, file, readHeader, props, trace } as Options;
}
