import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from "node:fs";
import { appendFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { withoutInterruption } from "../interruption.js";
import { printResult, writeAll } from "../terminal/streams.js";
import { descriptorAt, destinationOf, identityOf, linkIn } from "./links.js";
import { fileError, statusOf } from "./status.js";

/** Replaces a regular file, and writes into all else: a device, a pipe, or a file that the shell has opened for us. */
export async function writeFile(path: string, bytes: Uint8Array): Promise<void> {
  try {
    const destination = destinationOf(path);
    const descriptor = openDescriptorOf(path);
    const existing = statSync(path, { throwIfNoEntry: false });
    if (descriptor !== undefined) await writeToDescriptor(descriptor, bytes);
    // This can wait for a pipe's reader for ever, so it must not keep the thread from hearing Ctrl-C.
    else if (existing ? !existing.isFile() || descriptorAt(destination) : /[/\\]$/.test(path))
      await appendFile(path, bytes);
    else {
      checkWritable(path);
      withoutInterruption(() => replace(destination, bytes, existing));
    }
  } catch (error) {
    throw fileError(path, "write the file", error);
  }
}

/** For "/dev/fd/3" and "/dev/stdout", and for the very file that standard output or error is redirected to. */
export function openDescriptorOf(path: string): number | undefined {
  const named = descriptorAt(destinationOf(path));
  if (named?.isOwn) return named.number;
  const identity = identityOf(path);
  return [1, 2].find((descriptor) => identity !== undefined && identityOf(descriptor) === identity);
}

/** Root may write to any file, so the mode counts as well. */
export function checkWritable(path: string): void {
  const status = statusOf(path);
  if (!status?.isFile() || openDescriptorOf(path) !== undefined) return;
  try {
    if ((status.mode & 0o222n) === 0n) throw new Error("it is read-only");
    accessSync(path, constants.W_OK);
  } catch (error) {
    throw fileError(path, "write the file", error);
  }
}

async function writeToDescriptor(descriptor: number, bytes: Uint8Array): Promise<void> {
  if (descriptor === 1 || descriptor === 2)
    await printResult(descriptor === 1 ? process.stdout : process.stderr, bytes);
  else if (isNodesOwn(descriptor)) throw new Error("bad file descriptor");
  else writeAll(descriptor, bytes);
}

/** A number that the shell did not open may be one of Node's event queues, or a pipe from Node to itself. */
function isNodesOwn(descriptor: number): boolean {
  const folder = "/proc/self/fd";
  const kind = linkIn(join(folder, String(descriptor)));
  if (!kind?.startsWith("pipe:")) return kind?.startsWith("anon_inode:") ?? false;
  const ends = readdirSync(folder).map((name) => join(folder, name));
  return ends.some((end) => linkIn(end) === kind && lstatSync(end).mode & constants.S_IRUSR);
}

/** A reader of the file sees the old content or the new, never a part. */
function replace(destination: string, bytes: Uint8Array, existing: Stats | undefined): void {
  // Hidden from a search of the folder, and short, however long the file's own name is.
  const temporary = join(dirname(destination), `.unbraid-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  const descriptor = openSync(temporary, "wx", existing ? 0o600 : 0o666);
  try {
    try {
      writeAll(descriptor, bytes);
      if (existing) succeed(existing, descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, destination);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/** Gives the new file the owner and mode of the old, and has it on the disk before the old one goes. */
function succeed({ uid, gid, mode }: Stats, descriptor: number): void {
  const steps = [
    () => fchownSync(descriptor, -1, gid),
    () => fchownSync(descriptor, uid, -1),
    () => fchmodSync(descriptor, mode),
    () => fsyncSync(descriptor),
  ];
  for (const step of steps) {
    try {
      step();
    } catch (error) {
      // Only root may give a file away, and some file systems have none of these.
      if (!/^(EPERM|EACCES|EINVAL|ENOTSUP|ENOSYS)$/.test((error as NodeJS.ErrnoException).code ?? "")) throw error;
    }
  }
}
