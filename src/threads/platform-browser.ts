import { checkpoint } from "../base/control.js";
import { parentPort } from "./parent-port-browser.js";
import type { Platform, WorkerEvents, WorkerHandle } from "./platform.js";
import { workerSource } from "./worker-source.js";

let workerUrl: Promise<string> | undefined;

/** A blob URL needs no file beside the page, so bundlers need no configuration. */
async function createWorkerUrl(source = workerSource): Promise<string> {
  if (!source) throw new Error("The worker is not built.");
  return URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
}

function startWorker(events: WorkerEvents): WorkerHandle {
  workerUrl ??= createWorkerUrl();
  const started = workerUrl.then((url) => {
    const worker = new Worker(url, { name: "anisofield" });
    worker.onmessage = (event) => events.reply(event.data);
    worker.onmessageerror = () => events.lost("a reply could not be read");
    worker.onerror = (event) => {
      event.preventDefault();
      events.lost(event.message ?? "its code was blocked");
    };
    return worker;
  });
  const whenStarted = (use: (worker: Worker) => void): void => {
    started.then(use).catch((error) => events.lost(String(error)));
  };
  return {
    post: (request) => whenStarted((worker) => worker.postMessage(request)),
    hold: () => {},
    terminate: () => whenStarted((worker) => worker.terminate()),
  };
}

export const platform: Platform = {
  cores: () => globalThis.navigator?.hardwareConcurrency || 1,
  callerHelps: false,
  turn: () => checkpoint({}),
  startWorker,
  useWorkerSource(source) {
    workerUrl = createWorkerUrl(source);
  },
  parentPort,
};
