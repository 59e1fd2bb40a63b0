import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { defineConfig } from "vitest/config";

const files = readdirSync("test", { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".test.ts"))
  .map((name) => `test/${name.replaceAll("\\", "/")}`);
/** Files that replace something, or count on a fresh pool of workers, need modules of their own. */
const apart = files.filter((file) => file.startsWith("test/threads/") || /\bvi\./.test(readFileSync(file, "utf8")));
const root = resolve(".")
  .replaceAll("\\", "/")
  .replace(/[^\w/]/g, "\\$&");
const source = new RegExp(`${root}/(src|mesh|priors|examples|bench)/`);

const limits = { testTimeout: 180_000, hookTimeout: 180_000, maxWorkers: "100%" };

export default defineConfig({
  test: {
    projects: [
      {
        // Node loads the source itself, once for all files, so it is compiled once and its imports cost nothing.
        test: {
          ...limits,
          name: "together",
          include: files.filter((file) => !apart.includes(file)),
          isolate: false,
          execArgv: ["--import", "tsx"],
          server: { deps: { external: [source] } },
        },
      },
      { test: { ...limits, name: "apart", include: apart } },
    ],
  },
});
