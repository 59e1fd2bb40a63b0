// The entry of Node's workers, which also run whole fits for batches, and read point layers. A browser's is src/api/worker.ts.
import { tasks } from "../api/tasks.js";
import { readLayerTask } from "../formats/points/library-task.js";
import { serve } from "../threads/serve.js";

serve(async (name) => {
  const named = (task: { name: string }): boolean => task.name === name;
  if (name === readLayerTask.name) return readLayerTask;
  if (name === "describe-grids") return (await import("../io/rasters-by-date/netcdf-4.js")).describeGridsTask;
  return tasks.find(named) ?? (await import("./tasks.js")).batchTasks.find(named);
});
