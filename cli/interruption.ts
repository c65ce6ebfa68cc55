const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
type Interruption = (typeof SIGNALS)[number];

let isListening = false;
let finalAction: ((signal: Interruption) => void) | undefined;

/** Runs before Ctrl-C or its like ends the process. */
export function onInterruption(action: (signal: Interruption) => void): void {
  finalAction = action;
  listen();
}

/** A signal that has a listener waits for the event loop, so it cannot leave a temporary file of this work behind. */
export function withoutInterruption(work: () => void): void {
  listen();
  work();
  // The loop must look for signals once more before the process ends.
  setImmediate(() => setImmediate(() => {}));
}

function listen(): void {
  if (isListening) return;
  isListening = true;
  for (const signal of SIGNALS)
    process.once(signal, () => {
      finalAction?.(signal);
      process.kill(process.pid, signal);
    });
}
