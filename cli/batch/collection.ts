import { join, relative, sep } from "node:path";
import type { IndexedPage } from "../../report/page/index-page.js";
import type { CommandSpec, CommonFlags } from "../command.js";
import type { FileResult } from "../run.js";
import { printMessages } from "../terminal/streams.js";
import type { OutDir } from "./out-dir.js";
import type { Task } from "./tasks.js";

/** The one file that a batch makes of all its results: the patch of `--diff -o`, or the index of some reports. */
export class Collection {
  private readonly patches: Uint8Array[] = [];
  private readonly pages: IndexedPage[] = [];

  constructor(
    private readonly command: CommandSpec,
    private readonly flags: CommonFlags,
  ) {}

  add(position: number, { target }: Task, result: FileResult): void {
    const { output, outDir } = this.flags;
    if (!("outcome" in result)) return;
    if (output !== undefined) this.patches[position] = result.bytes;
    if (!this.command.index || outDir === undefined || target === undefined) return;
    const link = relative(outDir, target).split(sep).map(encodeURIComponent).join("/");
    const functions = (result.outcome.details?.functions ?? []) as IndexedPage["functions"];
    this.pages[position] = { file: result.file, link, functions };
  }

  async write(saver: OutDir): Promise<void> {
    const { output, outDir } = this.flags;
    const pages = this.pages.flat();
    if (output !== undefined) await saver.write(output, Buffer.concat(this.patches.flat()));
    if (!this.command.index || outDir === undefined || pages.length < 2) return;
    let name = "index.html";
    while (pages.some(({ link }) => link.toLowerCase() === name)) name = `_${name}`;
    await saver.write(join(outDir, name), Buffer.from(await this.command.index(pages)));
    printMessages([`the index is ${join(outDir, name)}`]);
  }
}
