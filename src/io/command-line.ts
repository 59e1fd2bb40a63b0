import { quotedForShell } from "../base/text.js";

/** A URL's user, password and query may all be secrets. */
function withoutCredentials(argument: string): string {
  const [, start, rest] = argument.match(/^(.*?[a-z][a-z\d+.-]{0,30}:\/\/)(.*)$/is) ?? [];
  if (start === undefined) return argument;
  const [address] = rest.split(/[?#]/);
  const host = rest.slice(rest.lastIndexOf("@") + 1).split(/[?#]/)[0];
  // An @ past a ? is either a password's end or part of the query, and nothing tells which.
  return start + (rest.lastIndexOf("@") > address.length ? "HOST" : host);
}

/** The `anisofield fit` command that this process runs, for a POSIX shell. Another program's arguments are not ours to show. */
export function commandLine(argv: readonly string[] = process.argv): string | undefined {
  const words = argv.slice(2);
  if (words[0] !== "fit") return undefined;
  const isQueue = (k: number): boolean => words[k - 1] === "--queue" || words[k].startsWith("--queue=");
  const safe = words.map((word, k) =>
    isQueue(k) && !word.includes("://") ? word.replace(/^(--queue=)?.*@/s, "$1") : withoutCredentials(word),
  );
  return ["anisofield", ...safe.map(quotedForShell)].join(" ");
}
