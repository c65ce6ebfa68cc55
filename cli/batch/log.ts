import { counted } from "../../syntax/counted.js";
import type { CommandSpec, CommonFlags } from "../command.js";
import { type FileResult, failureOf, jsonLine } from "../run.js";
import { Narrator } from "../terminal/narrator.js";
import { printMessages, printResult } from "../terminal/streams.js";
import { Progress } from "./progress.js";
import { isPatch } from "./tasks.js";

/** What a batch prints as it goes, and the exit code that it comes to. */
export class BatchLog {
  /** The highest so far. */
  exit = 0;
  /** Whether standard output still has a reader. */
  isRead = true;
  readonly progress: Progress;
  private readonly narrator: Narrator;
  private readonly tallies = new Map<string, number>();

  /** Of `all` the files, those that are not `due` are skipped. */
  constructor(
    private readonly command: CommandSpec,
    private readonly flags: CommonFlags,
    private readonly files: { readonly all: number; readonly due: number },
    private readonly started: number,
  ) {
    this.narrator = new Narrator(flags, true);
    this.progress = new Progress(files.due, process.stderr);
    if (files.due < files.all) this.tallies.set("skipped", files.all - files.due);
  }

  async add(result: FileResult): Promise<void> {
    const tally = "failure" in result ? "failed" : (result.outcome.tally ?? "done");
    this.tallies.set(tally, (this.tallies.get(tally) ?? 0) + 1);
    if ("failure" in result) this.exit = Math.max(this.exit, result.failure.exit);
    const line = this.lineFor(result);
    const messages = this.narrator.linesFor(result);
    if (line.length === 0 && messages.length === 0) return;
    this.progress.clear();
    await this.list(line);
    printMessages(messages);
    this.progress.draw();
  }

  /** "3 files in 0.4 s: 1 failed, 2 refined", where the `ending` is " in". */
  summarise(ending: string): void {
    this.progress.clear();
    const counts = [...this.tallies].sort().map(([tally, count]) => `${count} ${tally}`);
    const seconds = ((performance.now() - this.started) / 1000).toFixed(1);
    if (this.isRead)
      printMessages([
        ...this.narrator.closingLines(),
        `${counted(this.files.all, "file")}${ending} ${seconds} s: ${counts.join(", ") || "none done"}`,
      ]);
  }

  private lineFor(result: FileResult): string | Uint8Array {
    if (isPatch(this.flags)) return "bytes" in result && this.flags.output === undefined ? result.bytes : "";
    if (this.flags.json) return jsonLine(result);
    const answer = this.command.answers && "outcome" in result ? result.outcome.output.split("\n", 1)[0] : undefined;
    return answer ? `${result.file}: ${answer}\n` : "";
  }

  private async list(line: string | Uint8Array): Promise<void> {
    try {
      this.isRead &&= await printResult(process.stdout, line);
    } catch (error) {
      const failure = failureOf(error);
      printMessages([failure.text]);
      this.isRead = false;
      this.exit = Math.max(this.exit, failure.exit);
    }
  }
}
