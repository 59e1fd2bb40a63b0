import { platform } from "#platform";
import { runnerFor, type Task } from "../base/executor.js";
import { packError, type Reply } from "./messages.js";
import { stayOnThisThread } from "./pool.js";

type AnyTask = Task<never, never, unknown>;
type FindTask = (name: string) => AnyTask | undefined | Promise<AnyTask | undefined>;

/** Makes this thread a worker: it runs the inputs that it is sent, one at a time. */
export function serve(findTask: FindTask): void {
  stayOnThisThread();
  const port = platform.parentPort();
  const sharedByKey = new Map<number, object>();
  let controller = new AbortController();
  let queue = Promise.resolve();

  async function answer(name: string, shared: unknown, input: unknown, signal: AbortSignal): Promise<Reply> {
    const task = await findTask(name);
    if (!task) return { kind: "unknown-task" };
    signal.throwIfAborted();
    return { kind: "output", output: await runnerFor(task, shared as never)(input as never, { signal }) };
  }

  port.listen((request) => {
    if (request.kind === "share") sharedByKey.set(request.key, request.shared);
    else if (request.kind === "drop") sharedByKey.delete(request.key);
    else if (request.kind === "cancel") {
      controller.abort(new Error("Cancelled."));
      controller = new AbortController();
    } else {
      const shared = sharedByKey.get(request.key);
      const { signal } = controller;
      queue = queue
        .then(() => answer(request.task, shared, request.input, signal))
        .then(port.post)
        .catch((error) => port.post({ kind: "error", error: packError(error) }));
    }
  });
  port.post({ kind: "ready" });
}
