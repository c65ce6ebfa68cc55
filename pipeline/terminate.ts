import { readPrograms } from "./input/read.js";
import { decideTermination, type TerminateOptions } from "./provers/decide-termination.js";
import { decideEachFunction } from "./provers/each-function.js";
import { beginProving, type Started, startOn } from "./provers/start.js";
import { reasonOnly, type TerminateResult } from "./provers/terminate-result.js";

export type { TerminateOptions };

/** Whether every run ends. Z3 or a run with numbers has confirmed each `YES` and `NO`. */
export async function terminate(text: string, options: TerminateOptions = {}): Promise<TerminateResult> {
  const { deadline, timeout } = beginProving(options);
  const programs = await readPrograms(text, { ...options, timeout }, "termination", "least");
  const decide = async (started: Started, name: string | undefined): Promise<TerminateResult> =>
    "reason" in started
      ? { ...reasonOnly(started.reason), diagnostics: started.diagnostics }
      : {
          ...(await decideTermination(started.input, { ...options, function: name }, started.solver)),
          diagnostics: started.input.diagnostics,
        };
  const [only, other] = programs;
  if (only && !other) return decide(await startOn(only.read, options, deadline), options.function);
  return decideEachFunction(programs, deadline, async ({ name, read }, share) =>
    decide(await startOn(read, options, share), name),
  );
}
