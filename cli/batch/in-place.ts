import { checkUnchanged, stampOf } from "../files/status.js";
import { writeFile } from "../files/write.js";
import { deliver, type FileResult } from "../run.js";

/** Does the work on a file, and writes the result back if it is another, and nobody has written the file meanwhile. */
export async function inPlace(path: string, work: () => Promise<FileResult>): Promise<FileResult> {
  const stamp = stampOf(path);
  const result = await work();
  if (!("outcome" in result && result.isChanged)) return result;
  return deliver(result, (bytes) => {
    checkUnchanged(path, stamp);
    return writeFile(path, bytes);
  });
}
