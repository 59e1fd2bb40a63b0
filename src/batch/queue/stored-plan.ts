// What all jobs of a batch share lies in Redis once, as a hash of pieces: the plan, then the patches of its rasters.
import release from "../../../package.json" with { type: "json" };
import { digest } from "../digest.js";
import type { FitPlan } from "../fit/task.js";
import * as wire from "./connection.js";
import { applyPatch, type CroppedPlan } from "./cropped-rasters.js";

/** The field that is written last, and says how many patches there are. */
const COUNT = "patches";
const OUTLINE = "plan";
export const PLAN_GONE = "the batch's mesh and options are no longer in Redis";

export function planKeyOf({ outline, patches }: CroppedPlan): string {
  return `${wire.QUEUE_NAME}:plan:${digest([release.version, outline, Array.from(patches(), digest)])}`;
}

/** The hash's fields in the order of writing. */
export function* planFields({ outline, patches }: CroppedPlan): Generator<[string, string]> {
  yield [OUTLINE, wire.pack(outline)];
  let count = 0;
  for (const patch of patches()) yield [String(count++), wire.pack(patch)];
  yield [COUNT, String(count)];
}

export async function hasPlan({ redis }: wire.Connection, key: string): Promise<boolean> {
  const [count, fields] = await Promise.all([redis.hget(key, COUNT), redis.hlen(key)]);
  return count !== null && fields === Number(count) + 2;
}

export async function readPlan({ redis }: wire.Connection, key: string): Promise<FitPlan> {
  const field = async (name: string): Promise<string> => {
    const text = await redis.hget(key, name);
    if (text === null) throw new Error(PLAN_GONE);
    return text;
  };
  const count = Number(await field(COUNT));
  const plan = wire.unpack<FitPlan>(await field(OUTLINE));
  for (let index = 0; index < count; index++) await applyPatch(plan, wire.unpack(await field(String(index))));
  return plan;
}
