export type { Source } from "../syntax/diagnostic.js";
export { type Diagnostic, formatDiagnostic, InputError, UsageError } from "../syntax/diagnostic.js";
export { type ConvertOptions, type ConvertResult, convert } from "./convert.js";
export { type FunctionReport, type RefineOptions, type RefineResult, refine } from "./refine.js";
