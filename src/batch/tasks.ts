import type { Task } from "../base/executor.js";
import { fitGroupTask } from "./fit/task.js";
import { predictSliceTask } from "./predict/task.js";

/** Tasks that only Node's workers run. */
export const batchTasks: Task<never, never, unknown>[] = [fitGroupTask, predictSliceTask];
