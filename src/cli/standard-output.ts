import { fstatSync, writeFileSync } from "node:fs";
import { fileError } from "../io/files.js";

const DESCRIPTOR = 1;

/** Node's stream for a file or a device makes one system call for each piece, and drops whatever that call left unwritten. */
function isFileOrDevice(): boolean {
  const stats = fstatSync(DESCRIPTOR);
  return !process.stdout.isTTY && (stats.isFile() || stats.isCharacterDevice() || stats.isBlockDevice());
}

/** Writes all of a piece to standard output, or throws `cannot-write`. */
export async function writeOutput(piece: string | Uint8Array): Promise<void> {
  try {
    if (isFileOrDevice()) return writeFileSync(DESCRIPTOR, piece);
    await new Promise<void>((resolve, reject) => {
      // A failure comes both to the callback and as an event, which would end the process if nothing listened.
      if (process.stdout.listenerCount("error") === 0) process.stdout.on("error", () => undefined);
      process.stdout.write(piece, (error) => (error ? reject(error) : resolve()));
    });
  } catch (error) {
    // A reader such as `head` may close the pipe early, which is no fault.
    if ((error as NodeJS.ErrnoException).code === "EPIPE") process.exit();
    throw fileError(error, "write", "all of the standard output");
  }
}
