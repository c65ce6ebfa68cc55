// A user's program against version 0.1.0. It names each export, option and result field, and must never need a change.
import assert from "node:assert/strict";
import {
  CheckError,
  type ClauseFormat,
  type ConvertOptions,
  type ConvertResult,
  convert,
  type Diagnostic,
  type DimensionOptions,
  dimension,
  type FunctionReport,
  formatDiagnostic,
  InputError,
  type InputFormat,
  type InputOptions,
  type OutputFormat,
  type PreconditionOptions,
  type PreconditionResult,
  type PropertiesOptions,
  type PropertiesResult,
  precondition,
  properties,
  type RefineOptions,
  type RefineResult,
  type ReportOptions,
  refine,
  report,
  type Source,
  type SpecialiseOptions,
  type SpecialiseResult,
  specialise,
  type TerminateOptions,
  type TerminateResult,
  terminate,
  UsageError,
  type VerifyOptions,
  type VerifyResult,
  verify,
} from "unbraid";

const PHASES = "void f(int x, int y, int m) { while (x > 0) { if (y < m) y++; else x--; } }\n";
const CLAUSES = "p(X,Y) :- X>0, Y>0, Y1=Y-1, p(X,Y1).\np(X,Y) :- X>0, Y=<0, X1=X-1, p(X1,Y).\np(X,Y) :- X=<0.\n";
const FIB = "fib(A,B) :- A>=0, A=<1, A=B.\nfib(A,B) :- A>1, D=A-2, E=A-1, B=F+G, fib(D,G), fib(E,F).\n";
const ASSERTS = "void f(int n) {\n  int i = 0;\n  while (i < n) i++;\n  assert(i == n);\n}\n";

/** A field keeps its type, so that code which stores it or switches over it still compiles. */
function is<Type>(actual: Type, expected: NoInfer<Type>): void {
  assert.deepEqual(actual, expected);
}

function says(actual: string | undefined, pattern: RegExp): void {
  assert.match(actual ?? "", pattern);
}

// Options that several functions share. Each function is given all of them.

const header: Source = { file: "step.h", text: "#define STEP(v) (v)++\n" };
const C_TEXT = `#include "step.h"
void other(void) {}
void f(int x, int y, int m) {
#ifdef LOUD
  for (;;);
#endif
  while (x > LOW) { if (y < m) STEP(y); else x--; }
}
`;
const cInput: InputOptions = {
  file: "f.c",
  from: "c",
  function: "f",
  assume: "m > 0",
  define: ["LOW=0"],
  undefine: ["LOUD"],
  readHeader: (name: string, includer: string, quoted: boolean): Source | undefined =>
    name === header.file && includer === "f.c" && quoted ? header : undefined,
};
const clauseInput: InputOptions = { from: "chc", theory: "real", entry: ["p(X,Y) :- X >= 0"] };
const traced: string[] = [];
const trace = (text: string): void => void traced.push(text);
const algorithm = { unfold: "step", abstract: "joins", minimise: true, check: true, timeout: 600, trace } as const;

// convert

const outputs: OutputFormat[] = ["c", "chc", "smt2", "dot", "svg", "c-integer", "koat", "ari", "its", "ces"];
const written = new Map<string, string>();
for (const to of outputs) {
  const options: ConvertOptions = { to };
  const result: ConvertResult = await convert(PHASES, options);
  const diagnostics: readonly Diagnostic[] = result.diagnostics;
  assert.ok(diagnostics.every(({ severity }) => severity !== "error"));
  says(result.output, /\S/);
  written.set(to, result.output);
}
const inputs: InputFormat[] = ["c", "chc", "smt2", "koat", "ari", "its"];
for (const from of inputs) says((await convert(written.get(from) ?? "", { from, to: "chc" })).output, /:-/);
says((await convert(C_TEXT, { ...cInput, to: "koat" })).output, /RULES/);

// refine and report

const refineOptions: RefineOptions = {
  ...cInput,
  ...algorithm,
  to: "c",
  splits: "paying",
  maxGrowth: 8,
  strict: true,
  simplify: true,
  property: ["y >= m"],
  generate: "backward",
  solver: "builtin",
};
const refined: RefineResult = await refine(C_TEXT, refineOptions);
const [only]: readonly FunctionReport[] = refined.functions;
assert.ok(only?.loops);
is<string>(only.name, "f");
is<"refined" | "unchanged" | "skipped">(only.status, "refined");
says(only.summary, /1 loop became 2/);
is<number[]>([only.loops.before, only.loops.after], [1, 2]);
is<readonly Diagnostic[]>(refined.diagnostics, []);
says(refined.output, /m > 0/);
says(traced.join(""), /S0/);
says((await refine(PHASES)).output, /while[\s\S]*while/);
says((await refine(CLAUSES, { ...clauseInput, props: "p(X,Y) :- Y > 0.", splits: "all" })).output, /p_1/);

const reportOptions: ReportOptions = {
  ...cInput,
  splits: "paying",
  maxGrowth: 8,
  timeout: 600,
  termination: false,
  props: undefined,
  property: ["y >= m"],
  generate: "all",
  solver: "builtin",
};
const page: RefineResult = await report(C_TEXT, reportOptions);
says(page.output, /<svg/);
is(page.functions.length, 1);

// properties, specialise and dimension

for (const generate of ["none", "own", "projections", "backward", "invariants", "all"] as const) {
  const options: PropertiesOptions = { ...clauseInput, generate, props: "p(X,Y) :- Y >= 7.", solver: "builtin" };
  const result: PropertiesResult = await properties(CLAUSES, options);
  says(result.output, /Y>=7/);
  is<readonly Diagnostic[]>(result.diagnostics, []);
}
says((await properties(C_TEXT, { ...cInput, property: ["y >= 9"] })).output, /Y>=9/);
says((await properties(CLAUSES)).output, /^p\(/m);

const clauseFormats: ClauseFormat[] = ["chc", "smt2", "dot", "svg"];
for (const to of clauseFormats) {
  const props: Source = { file: "p.props", text: "p(X,Y) :- Y =< 0." };
  const options: SpecialiseOptions = { ...clauseInput, ...algorithm, props, generate: "none", negations: true, to };
  const { output, before, after, diagnostics }: SpecialiseResult = await specialise(CLAUSES, options);
  says(output, /p_1/);
  is<number[]>([before.predicates, before.clauses], [1, 3]);
  assert.ok(after.predicates > 1 && after.clauses > 3);
  // SMT-LIB needs a query, and a note says that one was added.
  is<string[]>(
    diagnostics.map(({ severity }) => severity),
    to === "smt2" ? ["note"] : [],
  );
}
for (const unfold of ["branch", "step", "determinate"] as const)
  for (const abstract of ["recursive", "joins", "all"] as const)
    says((await specialise(CLAUSES, { unfold, abstract, minimise: false, negations: false })).output, /^p\(/m);
says((await specialise(C_TEXT, { ...cInput, property: ["y >= m"], solver: "z3" })).output, /:-/);
says((await specialise(CLAUSES)).output, /^p\(/m);

const bounds: DimensionOptions[] = [{ exactly: 1 }, { atMost: 1 }, { above: 1 }];
for (const bound of bounds) {
  const options: DimensionOptions = { ...bound, theory: "int", to: "chc", solver: "builtin", check: true, trace };
  const result: SpecialiseResult = await dimension(FIB, options);
  says(result.output, /^fib_1\(\w+,\w+\)/m);
}
says((await dimension(FIB, { atMost: 1, keepDimension: true })).output, /^fib_1\(\w+,\w+,\w+\)/m);

// terminate

for (const ranking of ["linear", "lexicographic", "multiphase"] as const) {
  const options: TerminateOptions = { ...cInput, ranking, refine: true, solver: "builtin", timeout: 600 };
  const result: TerminateResult = await terminate(C_TEXT, options);
  const [loop] = result.loops;
  assert.ok(loop);
  is<"YES" | "NO" | "MAYBE">(result.verdict, "YES");
  says(result.output, /^YES\n/);
  says(loop.location, /line 7/);
  is<number | undefined>(loop.line, 7);
  says(loop.invariant, /\S/);
  says(loop.ranking, /[xy]/);
  const kind: "linear" | "lexicographic" | "multiphase" | undefined = loop.kind;
  assert.ok(kind);
  is<TerminateResult["loops"]>(loop.inner, []);
  is<boolean>(loop.isProved, true);
  is<readonly Diagnostic[]>(result.diagnostics, []);
}
const endless = await terminate("void f(int x) { while (x == 3) {} }");
const [stay] = endless.recurrentSet ?? [];
is(endless.verdict, "NO");
says(stay?.location, /line 1/);
is<number | undefined>(stay?.line, 1);
says(stay?.states, /3/);
is<string[] | undefined>(
  endless.inputs?.map(({ name, value }) => `${name} = ${value}`),
  ["x = 3"],
);

// verify and precondition

const verifyOptions: VerifyOptions = { assume: "n >= 0", refine: false, solver: "z3", timeout: 600 };
const safe: VerifyResult = await verify(ASSERTS, verifyOptions);
const [invariant] = safe.invariants ?? [];
is<"safe" | "unsafe" | "sat" | "unsat" | "unknown">(safe.verdict, "safe");
says(safe.output, /^safe\n/);
says(invariant?.location, /line 3/);
is<number | undefined>(invariant?.line, 3);
says(invariant?.invariant, /n/);
is<readonly Diagnostic[]>(safe.diagnostics, []);

const [input] = (await verify("int main(void) { assert(__VERIFIER_nondet_int() != 5); }")).inputs ?? [];
assert.ok(input);
says(input.name, /nondet/);
is<"parameter" | "variable" | "call">(input.kind, "call");
is<number | undefined>(input.line, 1);
is<string>(input.value, "5");

const preconditionOptions: PreconditionOptions = { init: "given", refine: true, solver: "builtin", timeout: 600 };
const weakest: PreconditionResult = await precondition("given(A).\nfalse :- A < 0, given(A).\n", preconditionOptions);
says(weakest.condition, /A>=0/);
is<readonly string[]>(weakest.inputs, ["A"]);
is<boolean>(weakest.isWeakest, true);
says(weakest.output, /weakest/);
is<readonly Diagnostic[]>(weakest.diagnostics, []);
says((await precondition(ASSERTS)).condition, /n >= 0/);

// Errors

const refusal: unknown = await refine("void f() {", { file: "bad.c" }).catch((error: unknown) => error);
assert.ok(refusal instanceof InputError && refusal.diagnostic.place);
const { severity, file, message, place } = refusal.diagnostic;
is<"error" | "warning" | "note">(severity, "error");
is<string>(file, "bad.c");
says(message, /never closed/);
is<[number, number, string]>([place.line, place.column, place.lineText], [1, 10, "void f() {"]);
says(formatDiagnostic(refusal.diagnostic), /^bad\.c:1:10: error: /);
const own: Diagnostic = { severity: "note", file: "a.c", message: "text" };
is<string>(new InputError(own).message, "a.c: note: text");
await assert.rejects(refine(PHASES, { timeout: 0 }), UsageError);
const errors: Error[] = [refusal, new UsageError("usage"), new CheckError("check")];
is(
  errors.map(({ name }) => name),
  ["InputError", "UsageError", "CheckError"],
);

console.log("done");
