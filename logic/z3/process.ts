import { type Reply, type Request, startThread } from "./thread.js";

// Z3 in a process of its own. It still runs in a thread, so that this one is free to notice that its parent is gone.

const { port } = startThread({ mayRelay: false });
port.on("message", (reply: Reply) => process.send?.(reply));
process.on("message", (request: Request) => port.postMessage(request));

const end = (): void => void process.kill(process.pid, "SIGKILL");
process.on("disconnect", end);
if (!process.connected) end();
