import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { InputError } from "../../syntax/diagnostic.js";
import { MAX_INPUT_CHARACTERS, TOO_LARGE } from "../../syntax/input.js";
import { type Decoded, decode } from "./encoding.js";
import { fileError } from "./status.js";

export const STANDARD_INPUT = "-";

/** No encoding takes more than four bytes a character, so a larger file need not be read to be refused. */
const MAX_INPUT_BYTES = 4 * MAX_INPUT_CHARACTERS;
const CHUNK_BYTES = 65_536;

const filesRead = new Set<string>();

export function displayName(path: string): string {
  return path === STANDARD_INPUT ? "<stdin>" : path;
}

export async function readInput(path: string): Promise<Decoded> {
  if (path !== STANDARD_INPUT) return readFile(path);
  const input = new Chunks(displayName(path));
  try {
    // Node would give an empty stream for a folder, and reading it names the cause.
    if (fstatSync(0).isDirectory()) input.addAllOf(0);
    for await (const chunk of process.stdin) input.add(chunk as Buffer);
  } catch (error) {
    throw fileError(displayName(path), "read the file", error);
  }
  return input.decode();
}

export function readFile(path: string): Decoded {
  const input = new Chunks(path);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    noteRead(path);
    input.addAllOf(descriptor);
  } catch (error) {
    throw fileError(path, "read the file", error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  return input.decode();
}

export function noteRead(path: string): void {
  filesRead.add(path);
}

/** The files that were read since the last call. No result may overwrite them. */
export function takeFilesRead(): string[] {
  const paths = [...filesRead];
  filesRead.clear();
  return paths;
}

/** A pipe or a device has no size, and may have no end, so the limit holds while it is read. */
class Chunks {
  private readonly chunks: Buffer[] = [];
  private size = 0;

  constructor(private readonly file: string) {}

  add(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.size += chunk.length;
    if (this.size > MAX_INPUT_BYTES) throw new InputError({ severity: "error", file: this.file, message: TOO_LARGE });
  }

  addAllOf(descriptor: number): void {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    for (let count = readSync(descriptor, buffer); count > 0; count = readSync(descriptor, buffer))
      this.add(Buffer.from(buffer.subarray(0, count)));
  }

  decode(): Decoded {
    return decode(Buffer.concat(this.chunks));
  }
}
