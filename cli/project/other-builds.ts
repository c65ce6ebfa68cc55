import { refine } from "../../pipeline/refine.js";
import type { RefineResult } from "../../pipeline/refinement/interface.js";
import type { Source } from "../../syntax/diagnostic.js";
import type { BuildFlags, CommonFlags } from "../command.js";
import { libraryOptions } from "../library-options.js";

/** Takes the changes back, unless each build of the file gives the same C. `refined` is that of the first, if known. */
export async function agreedByAllBuilds(
  source: Source,
  flags: CommonFlags,
  result: RefineResult,
  refined?: string,
): Promise<RefineResult> {
  // Another file may define any macro before it includes this one.
  const anyBuild = { asBuilt: false, define: [], undefine: [] };
  const others: BuildFlags[] = [...(flags.otherBuilds ?? []), ...(flags.isIncluded ? [anyBuild] : [])];
  if (others.length === 0 || !result.functions.some(({ status }) => status === "refined")) return result;
  const outputOf = async (build: BuildFlags): Promise<string> =>
    (await refine(source.text, libraryOptions(source, { ...flags, ...build }))).output;
  const first = refined ?? (await outputOf({}));
  for (const build of others) {
    if (!build.refusal && (await outputOf(build)) === first) continue;
    const cause =
      build === anyBuild
        ? "another file includes this one, and the result depends on macros"
        : "the builds of this file give different results";
    return undone(
      source,
      result,
      `${cause}; name the flags of one build by hand, with --as-built`,
      refined !== undefined,
    );
  }
  return result;
}

function undone(
  { file, text }: Source,
  { output, functions, diagnostics }: RefineResult,
  message: string,
  isC: boolean,
): RefineResult {
  return {
    output: isC ? text : output,
    functions: functions.map((report) =>
      report.status === "refined"
        ? { name: report.name, status: "skipped", summary: `left as written: ${message}` }
        : report,
    ),
    diagnostics: [...diagnostics, { severity: "note", file, message }],
  };
}
