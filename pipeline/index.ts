export { type Diagnostic, formatDiagnostic, InputError, UsageError } from "../syntax/diagnostic.js";
