import { enableAllModels, type Progress, type RunOptions } from "anisofield";
import { jobs } from "./jobs.js";

export interface Call {
  id: number;
  name: keyof typeof jobs;
  request: unknown;
}

export type Answer = { id: number } & ({ progress: Progress } | { result: unknown } | { error: string });

const PROGRESS_INTERVAL_MS = 80;

enableAllModels();

self.onmessage = async ({ data: { id, name, request } }: MessageEvent<Call>) => {
  const answer = (message: Answer): void => self.postMessage(message);
  let last = { time: 0, stage: "" };
  const onProgress = (progress: Progress): void => {
    if (progress.stage === last.stage && performance.now() - last.time < PROGRESS_INTERVAL_MS) return;
    last = { time: performance.now(), stage: progress.stage };
    answer({ id, progress });
  };
  try {
    const job = jobs[name] as (request: unknown, run: RunOptions) => Promise<unknown>;
    answer({ id, result: await job(request, { onProgress }) });
  } catch (error) {
    answer({ id, error: error instanceof Error ? error.message : String(error) });
  }
};
