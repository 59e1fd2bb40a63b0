import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { roomUnder } from "../../src/threads/address-space.js";
import { rainDays } from "../batch/support.js";
import { CLI, commandInFolder } from "./command.js";

const { folder, run, read, writeRows } = commandInFolder();
writeRows("rain.csv", rainDays(1));
const FIT = "fit rain.csv --value rain --method mode --edge 14 --buffer 40";
const onLinux = test.runIf(process.platform === "linux");

/** The script calls the command as `a`. */
const shell = (script: string) =>
  spawnSync("bash", ["-c", `a() { "$0" "${CLI}" "$@"; }; ${script}`, process.execPath], {
    cwd: folder,
    encoding: "utf8",
  });

onLinux("output that is cut short is an error, and a pipe that is closed early is none", () => {
  for (const script of [`ulimit -f 1; a ${FIT} --json > cut.json`, "a --help > /dev/full"]) {
    const { status, stderr } = shell(script);
    expect([status, stderr]).toEqual([2, expect.stringContaining("Cannot write all of the standard output")]);
  }
  expect(shell("set -o pipefail; a --help | true")).toMatchObject({ status: 0, stderr: "" });
});

onLinux("a cap of 4 GiB on address space changes neither a fit nor an exit status", () => {
  const each = `${FIT} --each date --threads 16 --out`;
  expect(shell(`ulimit -v 4194304; a ${each} capped`).status).toBe(0);
  run(`${each} free`);
  expect(read("capped/2024-03-01/fit.json")).toBe(read("free/2024-03-01/fit.json"));
  expect(shell("ulimit -v 4194304; a fit absent.csv --value rain").status).toBe(2);
});

onLinux("under such a cap the library names it, and not the mesh", () => {
  const program = `import("${CLI.replace("cli.js", "sparse.js")}").then((sparse) =>
    sparse.analyse({ size: 1, columnStart: Int32Array.of(0, 1), rowIndex: Int32Array.of(0) })).catch((error) => console.log(error.code))`;
  expect(shell(`ulimit -v 4194304; "$0" -e '${program}'`).stdout).toBe("address-space\n");
});

test("the threads under a cap reserve less than it, and no cap sets no limit", () => {
  for (const gibibytes of [2, 4, 12, 32]) {
    const { threads, growthBytes } = roomUnder(gibibytes * 2 ** 30, 64);
    expect(2 * threads * growthBytes).toBeLessThan((gibibytes * 2 ** 30) / 2);
  }
  expect(roomUnder(Infinity, 64)).toEqual({ threads: Infinity, growthBytes: Infinity });
});

test("a name with two values is refused, and a flag with two is noted", () => {
  const refused = run(`${FIT} --fix range=30 --fix range=40`);
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining("range was already given as 30")]);
  const { status, stderr } = run(`${FIT} --fix range=30 --fix range=30.0 --fix ratio=1 --edge 15`);
  expect([status, stderr.match(/repeated-option\): \S+/g)]).toEqual([0, ["repeated-option): --edge"]]);
});
