import { Inflate } from "fflate";

/** Deflate expands at most about 1,000-fold, so a step unpacks at most 16 MB. */
const STEP = 16_384;

/** Unpacks raw deflate data of a known size. Stops, and throws, as soon as the data prove longer. */
export function inflateUpTo(packed: Uint8Array, size: number): Uint8Array {
  const result = new Uint8Array(size);
  let length = 0;
  const stream = new Inflate((chunk) => {
    if (length + chunk.length > size) throw new Error("it unpacks to more than its stated size");
    result.set(chunk, length);
    length += chunk.length;
  });
  for (let at = 0; at < packed.length; at += STEP)
    stream.push(packed.subarray(at, at + STEP), at + STEP >= packed.length);
  return result.subarray(0, length);
}
