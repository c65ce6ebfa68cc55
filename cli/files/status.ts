import { type BigIntStats, fstatSync, statSync } from "node:fs";
import { getSystemErrorMap } from "node:util";
import { InputError } from "../../syntax/diagnostic.js";

/** What a path leads to, or an open descriptor is, if anything. */
export function statusOf(file: string | number): BigIntStats | undefined {
  try {
    return typeof file === "number" ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
  } catch {
    return undefined;
  }
}

export function isFolder(path: string): boolean {
  return statusOf(path)?.isDirectory() ?? false;
}

export function isFile(path: string): boolean {
  return statusOf(path)?.isFile() ?? false;
}

export function fileError(file: string, action: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { errno, message } = error as NodeJS.ErrnoException;
  const cause = getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
  return new InputError({ severity: "error", file, message: `cannot ${action}: ${cause}` });
}

/** It changes when the file is written or replaced. */
export function stampOf(path: string): string {
  const status = statusOf(path);
  return `${status?.dev} ${status?.ino} ${status?.size} ${status?.mtimeNs}`;
}

/** A result may only replace the text that it was made from. */
export function checkUnchanged(path: string, stamp: string): void {
  if (stampOf(path) !== stamp) throw fileError(path, "write the file", new Error("it has changed since it was read"));
}
