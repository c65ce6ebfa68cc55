// Where the time of `refine` goes, by V8's sampling profiler. A sample counts for the innermost stage on its stack.
import { readFileSync } from "node:fs";
import type { Profiler } from "node:inspector";
import { Session } from "node:inspector/promises";
import { refine } from "../pipeline/index.js";
import { present } from "../syntax/present.js";

export async function timeByStage(files: readonly string[]): Promise<string> {
  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.start");
  for (const file of files) await refine(readFileSync(file, "latin1"));
  const { nodes } = (await session.post("Profiler.stop")).profile;
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const samples = new Map<string, number>();
  const stack: [Profiler.ProfileNode, string][] = [[present(nodes[0]), "other"]];
  for (const [{ callFrame, hitCount = 0, children = [] }, outer] of stack) {
    const folder = /dist\/(frontend|phases|specialiser|logic|backend)\//.exec(callFrame.url)?.[1];
    const stage = callFrame.functionName === "(garbage collector)" ? "garbage collection" : (folder ?? outer);
    samples.set(stage, (samples.get(stage) ?? 0) + hitCount);
    for (const id of children) stack.push([present(byId.get(id)), stage]);
  }
  const total = [...samples.values()].reduce((sum, hits) => sum + hits);
  return [...samples]
    .sort((first, second) => second[1] - first[1])
    .map(([stage, hits]) => `${stage} ${Math.round((100 * hits) / total)}%`)
    .join(", ");
}
