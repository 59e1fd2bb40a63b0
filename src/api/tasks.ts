import type { Task } from "../base/executor.js";
import { gibbsTask } from "../inference/gibbs/run.js";
import { checkTermTask } from "../inference/leave-one-out.js";
import { chainTask, logDensityTask, stateTask } from "../inference/sampling/posterior-tasks.js";
import { averagesTask } from "../predict/area-averages.js";
import { momentsTask } from "../predict/predictor.js";

/** Every task that a worker thread can run. */
export const tasks: Task<never, never, unknown>[] = [
  logDensityTask,
  stateTask,
  chainTask,
  gibbsTask,
  checkTermTask,
  momentsTask,
  averagesTask,
];
