import { formulaToSmt } from "./smtlib.js";
import type { DecisionProcedure } from "./solver.js";
import type { Variable } from "./term.js";

/** Z3 in this thread. A script blocks until it is done, so it suits short questions. */
export interface Z3 {
  /** Runs SMT-LIB commands and returns what they print. */
  run(script: string): string;
}

/** Z3's own count of work per question, which unlike a time limit gives the same answer on every machine. */
const RESOURCE_LIMIT = 2_000_000;

let loading: Promise<Z3> | undefined;

export function loadZ3(): Promise<Z3> {
  loading ??= start();
  return loading;
}

async function start(): Promise<Z3> {
  const { init } = await import("z3-solver");
  const { Z3: api, em } = await init();
  const context = api.mk_context(api.mk_config());
  // The synchronous entry point is ten times as fast as the async API, and starts no thread that keeps Node alive.
  return {
    run(script) {
      // `ccall` would copy the script onto Z3's small stack.
      const bytes = Buffer.from(`${script}\0`);
      const address: number = em._malloc(bytes.length);
      try {
        em.HEAPU8.set(bytes, address);
        return em.ccall("Z3_eval_smtlib2_string", "string", ["number", "number"], [context, address]);
      } finally {
        em._free(address);
      }
    },
  };
}

export function z3Procedure(z3: Z3): DecisionProcedure {
  return (parts, theory) => {
    const symbols = new Map<Variable, string>();
    for (const part of parts)
      for (const name of part.variables) if (!symbols.has(name)) symbols.set(name, `v${symbols.size}`);
    const sort = theory === "int" ? "Int" : "Real";
    const script = [
      `(set-option :rlimit ${RESOURCE_LIMIT})(push)`,
      ...[...symbols.values()].map((symbol) => `(declare-const ${symbol} ${sort})`),
      ...parts.map((part) => `(assert ${formulaToSmt(part, theory, (name) => symbols.get(name) ?? name)})`),
      "(check-sat)(pop)",
    ];
    const answer = z3.run(script.join("")).trim();
    return answer === "sat" || answer === "unsat" ? answer : "unknown";
  };
}
