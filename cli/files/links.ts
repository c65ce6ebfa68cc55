import { readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { statusOf } from "./status.js";

/** Linux's own limit. Past it, the links go round. */
const MAX_LINKS = 40;

/** The name of an open descriptor. It looks like a link to a file, but stands for a place in that file. */
const DESCRIPTOR = /^\/(?:dev|proc\/(\d+)(?:\/task\/\d+)?)\/fd\/(\d+)$/;

/** Where a write to the path would land, once each link is followed. The file and its folders need not exist. */
export function destinationOf(path: string): string {
  let current = path;
  for (let links = 0; links < MAX_LINKS; links++) {
    current = join(realFolder(dirname(current)), basename(current));
    const next = DESCRIPTOR.test(current) ? undefined : linkIn(current);
    if (next === undefined) break;
    // `join` would cancel a ".." against a name that may be a link.
    current = isAbsolute(next) ? next : `${dirname(current)}${sep}${next}`;
  }
  return current;
}

/** The descriptor that a destination such as that of /dev/stdout names, and whether it is this process's. */
export function descriptorAt(destination: string): { readonly number: number; readonly isOwn: boolean } | undefined {
  const [, owner, number] = DESCRIPTOR.exec(destination) ?? [];
  if (number === undefined) return undefined;
  return { number: Number(number), isOwn: owner === undefined || owner === linkIn("/proc/self") };
}

/** The same for all names of one regular file, hard links too. Nothing for a device or a pipe, which keeps no data. */
export function identityOf(file: string | number): string | undefined {
  const status = statusOf(file);
  if (status && !status.isFile()) return undefined;
  // Some network file systems number no file.
  if (status?.ino) return `${status.dev}:${status.ino}`;
  return typeof file === "string" ? destinationOf(file) : undefined;
}

export function realFolder(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? resolve(path) : join(realFolder(dirname(path)), basename(path));
  }
}

export function linkIn(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}
