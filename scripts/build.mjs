// Installs the tools if they are missing, then builds what is stale. With --js it skips the declarations.
// Everything is said on standard error, because `npm pack --json` owns standard output.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { whileLocked } from "./build/lock.mjs";
import { filesUnder, readStamps, runIfStale } from "./build/stamps.mjs";
import { installToolsIfMissing } from "./build/tools.mjs";

const SOURCE_FOLDERS = ["src", "mesh", "priors"];
const sources = () => SOURCE_FOLDERS.flatMap(filesUnder).filter((file) => file.endsWith(".ts"));
const isGenerated = (file) => file.endsWith(".generated.ts");

async function generate(name, script, exported, inputs) {
  if (!existsSync(script)) return;
  await runIfStale(name, [script, "package-lock.json", ...inputs.filter((file) => !isGenerated(file))], async () => {
    await (await import(`../${script}`))[exported]();
    return sources().filter(isGenerated);
  });
}

async function build() {
  installToolsIfMissing();
  await generate(
    "kernels",
    "scripts/build-kernels.mjs",
    "buildKernels",
    sources().filter((file) => /\bkernels\b/.test(file)),
  );
  await generate("coordinate systems", "scripts/build-epsg.mjs", "buildEpsg", [
    "scripts/epsg-rules.mjs",
    "scripts/epsg-sources.mjs",
  ]);
  await generate("coasts and borders", "scripts/build-borders.mjs", "buildBorders", []);

  const inputs = [...sources(), ...filesUnder("scripts/build"), "package.json", "package-lock.json"];
  const { prune, putInPlace } = await import("./build/dist.mjs");
  const before = readStamps();
  await runIfStale("JavaScript", inputs, async () => putInPlace(await (await import("./build/bundles.mjs")).bundle()));
  if (!process.argv.includes("--js")) {
    await runIfStale("declarations", [...inputs, "tsconfig.json"], async () =>
      putInPlace((await import("./build/declarations.mjs")).declarations()),
    );
  }
  prune({ before, after: readStamps(), packing: process.env.npm_lifecycle_event === "prepare" });
}

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
try {
  await whileLocked(build);
} catch (error) {
  console.error(`The build failed: ${error.message}`);
  process.exitCode = 1;
}
