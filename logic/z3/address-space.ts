import { readFileSync } from "node:fs";

/**
 * V8 reserves 10 GiB of addresses around each WebAssembly memory, so that it need not check any access. With this flag
 * it checks them, and reserves only the memory itself. It must be given when Node starts, and came with Node 20.15.
 */
export const FRUGAL_FLAGS = ["--disable-wasm-trap-handler"].filter((flag) =>
  process.allowedNodeEnvironmentFlags.has(flag),
);

/** glibc would reserve 64 MiB for each thread. */
export const FRUGAL_ENVIRONMENT = { MALLOC_ARENA_MAX: "1" };

/** What `ulimit -v` prints, if there is a limit. Only Linux enforces one. */
export function addressLimitInKibibytes(): number | undefined {
  try {
    const bytes = /^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"))?.[1];
    return bytes === undefined ? undefined : Number(bytes) / 1024;
  } catch {
    return undefined;
  }
}
