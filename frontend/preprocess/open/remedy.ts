import type { Builds } from "../../../syntax/tree.js";

/** Among the flags of a doubt: a macro of the compiler or its headers, which a user would not set. */
export const TARGET_MACRO = "";
const MAX_FLAGS_NAMED = 6;

/** What settles an `#if` that asks for these names. */
export function remedyFor(names: readonly string[], builds: Builds, missingHeader: string | undefined): string {
  const canBeNamed = names.length > 0 && names.length <= MAX_FLAGS_NAMED && !names.includes(TARGET_MACRO);
  const each = names.map((name) => `-U${name}`).join(" ");
  const named = names.length === 1 ? `-D${names[0]} or ${each}` : `${each} (or -D for those that are set)`;
  if (builds === "any") return canBeNamed ? `settle it with ${named}, or use --as-built` : "use --as-built or -p";
  const byFlags = `settle it with ${canBeNamed ? named : "-D or -U"}`;
  return missingHeader ? `give the folder of ${missingHeader} with -I, or ${byFlags}` : byFlags;
}
