import { type DataModel, type DataModelName, dataModelOf } from "../../syntax/data-model.js";
import { type Source, UsageError } from "../../syntax/diagnostic.js";

export interface PreprocessorOptions {
  /** As for `cc -D`: `NAME`, `NAME=VALUE` or `NAME(x)=VALUE`. */
  readonly define?: readonly string[];
  /** Names known not to be defined, as for `cc -U`. */
  readonly undefine?: readonly string[];
  /**
   * Finds a header. `includer` is the file with the `#include`, and `quoted` tells `"a.h"` from `<a.h>`. One that
   * comes back as the same object is not split into tokens again.
   */
  readonly readHeader?: (name: string, includer: string, quoted: boolean) => Source | undefined;
  /** Headers to read before the file, as for `cc -include`. */
  readonly includeFirst?: readonly string[];
  /** The widths of C's types. By default `lp64`. */
  readonly dataModel?: DataModelName;
  /** As for `cc -std`, such as `c99` or `gnu11`. */
  readonly std?: string;
  /** As for `cc -funsigned-char`. */
  readonly unsignedChar?: boolean;
  /** `refine` reads the file as a compiler with just these options does, and its result is for that build. */
  readonly asBuilt?: boolean;
  /** The version of the compiler is not known, nor which names that start with `_` its other flags define. */
  readonly anyCompiler?: boolean;
  /** A flag of the build under which integers do not behave as we take them to, such as `-fwrapv`. */
  readonly otherIntegers?: string;
}

export function modelOf({ dataModel, unsignedChar }: PreprocessorOptions): DataModel {
  return dataModelOf(dataModel, unsignedChar);
}

/** "N=3" => "N 3", and "DEBUG" => "DEBUG 1" */
export function definitionByFlag(flag: string): string {
  if (!/^[A-Za-z_]\w*(\([^)]*\))?(=|$)/.test(flag)) throw new UsageError(`-D needs NAME or NAME=VALUE, not '${flag}'`);
  return flag.includes("=") ? flag.replace("=", " ") : `${flag} 1`;
}

const VERSIONS: readonly (readonly [RegExp, string | undefined])[] = [
  [/^(89|90|1990)$/, undefined],
  [/^199409$/, "199409L"],
  [/^(99|9x|1999|199x)$/, "199901L"],
  [/^(11|1x|2011)$/, "201112L"],
  [/^(17|18|2017|2018)$/, "201710L"],
  [/^2x$/, "202000L"],
  [/^(23|2024)$/, "202311L"],
  [/^2y$/, "202500L"],
];

/** The `__STDC_VERSION__` of a `-std`, which C89 lacks, and whether it turns GNU's extensions off. */
export function standardOf(std: string): { version: string | undefined; isStrict: boolean } {
  const [, family, year = ""] = /^(c|gnu|iso9899:)(\w+)$/.exec(std) ?? [];
  const found = VERSIONS.find(([pattern]) => pattern.test(year));
  if (!found) throw new UsageError(`'${std}' is no standard of C, such as c99 or gnu11`);
  return { version: found[1], isStrict: family !== "gnu" };
}
