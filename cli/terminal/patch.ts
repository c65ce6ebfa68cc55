import { formatPatch, structuredPatch } from "diff";

/** A unified diff that `git apply` and `patch -p1` take. It goes by bytes, so any encoding and line end survives. */
export function patchOf(name: string, before: Buffer, after: Buffer): Buffer {
  if (before.equals(after)) return Buffer.alloc(0);
  const [old, now] = [before.toString("latin1"), after.toString("latin1")];
  const patch = structuredPatch(`a/${name}`, `b/${name}`, old, now, undefined, undefined, { context: 3 });
  // The tab ends a name that has spaces.
  const text = formatPatch(patch, { includeIndex: false, includeUnderline: false, includeFileHeaders: true });
  return Buffer.from(name.includes(" ") ? text.replace(/^(.*)\n(.*)\n/, "$1\t\n$2\t\n") : text, "latin1");
}
