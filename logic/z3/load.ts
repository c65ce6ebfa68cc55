import type { Request } from "./thread.js";

/** Loads Z3's WebAssembly into this thread. The result runs a script, and returns what it prints. */
export async function loadZ3(): Promise<(request: Request) => string> {
  const { init } = await import("z3-solver");
  const { Z3: api, em } = await init();
  const config = api.mk_config();
  const shared = api.mk_context(config);
  const run = ({ script, isolated }: Request): string => {
    const context = isolated ? api.mk_context(config) : shared;
    // `ccall` would copy the script onto Z3's small stack.
    const bytes = Buffer.from(`${script}\0`);
    const address: number = em._malloc(bytes.length);
    em.HEAPU8.set(bytes, address);
    // The synchronous entry point is ten times as fast as the async API, and starts no further thread.
    const output: string = em.ccall("Z3_eval_smtlib2_string", "string", ["number", "number"], [context, address]);
    em._free(address);
    if (isolated) api.del_context(context);
    return output;
  };
  // The first question compiles much of Z3, which should not count against a caller's time for it.
  run({ script: "(push)(declare-const x Int)(declare-const y Int)(assert (< x y (* 2 x)))(check-sat)(pop)" });
  return run;
}
