import Flatbush from "flatbush";

export type BoxIndex = Flatbush;

/** An index of boxes, each given as west, south, east and north. A point needs only the first two. */
export function boxIndex(count: number, box: (k: number) => readonly [number, number, number?, number?]): BoxIndex {
  const index = new Flatbush(count);
  for (let k = 0; k < count; k++) index.add(...box(k));
  index.finish();
  return index;
}
