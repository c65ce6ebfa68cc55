const BAR_WIDTH = 24;
const REDRAW_MILLISECONDS = 100;

/** A bar on the last line of a terminal, which other output goes above. Elsewhere it draws nothing. */
export class Progress {
  private done = 0;
  private drawnAt = -Infinity;
  private isDrawn = false;

  constructor(
    private readonly total: number,
    private readonly stream: NodeJS.WriteStream,
  ) {}

  advance(): void {
    this.done++;
    if (performance.now() - this.drawnAt >= REDRAW_MILLISECONDS) this.draw();
  }

  draw(): void {
    if (!this.stream.isTTY) return;
    const filled = Math.round((BAR_WIDTH * this.done) / this.total);
    const line = `[${"#".repeat(filled).padEnd(BAR_WIDTH, "-")}] ${this.done}/${this.total}`;
    this.stream.write(`\r${line.slice(0, (this.stream.columns || 80) - 1)}\x1b[K`);
    [this.drawnAt, this.isDrawn] = [performance.now(), true];
  }

  clear(): void {
    if (this.isDrawn) this.stream.write("\r\x1b[K");
    this.isDrawn = false;
  }
}
