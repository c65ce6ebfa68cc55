import { writeSync } from "node:fs";
import { fileError, statusOf } from "../files/status.js";

type StandardStream = typeof process.stdout | typeof process.stderr;

/** How long to wait for the reader of a full pipe, before the next try. */
const PAUSE_MILLISECONDS = 2;

// Each write hears of its own failure. Without a listener, Node would also throw it.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

/** Gives the error, if the data could not be written. */
export async function print(stream: StandardStream, data: string | Uint8Array): Promise<Error | undefined> {
  if (data.length === 0) return undefined;
  if (!statusOf(stream.fd)?.isFile())
    return new Promise((resolve) => stream.write(data, (error) => resolve(error ?? undefined)));
  // Node's stream takes a short write for a whole one, so a disk that fills up halfway would go unnoticed.
  try {
    writeAll(stream.fd, Buffer.from(data));
    return undefined;
  } catch (error) {
    return error as Error;
  }
}

/** Says whether anyone still reads. A reader such as `head` may leave early, but any other loss is an error. */
export async function printResult(stream: StandardStream, data: string | Uint8Array): Promise<boolean> {
  const error: NodeJS.ErrnoException | undefined = await print(stream, data);
  if (error === undefined || error.code === "EPIPE" || error.code === "ECONNRESET") return error === undefined;
  throw fileError(stream.fd === 1 ? "<stdout>" : "<stderr>", "write the result", error);
}

/** If standard error fails, there is nowhere to say so. */
export function printMessages(lines: readonly string[]): void {
  void print(process.stderr, lines.map((line) => `${line}\n`).join(""));
}

export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MILLISECONDS);
    }
  }
}
