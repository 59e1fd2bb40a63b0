import { type ChildProcess, spawn } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, onTestFinished } from "vitest";
import { Random } from "../../src/numeric/random.js";

export interface Reading {
  station: string;
  x: number;
  y: number;
  date: string;
  rain: number | string;
}

export const dateOf = (day: number) => `2024-03-${String(day + 1).padStart(2, "0")}`;

/** Showers over 40 gauges in a square of side 100. Each day a few gauges are absent. */
export function rainDays(count: number): Reading[] {
  const places = new Random(1, "places");
  const gauges = Array.from({ length: 40 }, (_, k) => ({
    station: `G${k}`,
    x: Math.round(1000 * places.uniform()) / 10,
    y: Math.round(1000 * places.uniform()) / 10,
  }));
  return Array.from({ length: count }, (_, day) => {
    const random = new Random(1, "day", day);
    return gauges
      .filter((_, k) => (k + day) % 13 !== 0)
      .map((gauge) => {
        const root = 2.5 + 2 * Math.sin(gauge.x / 30 + day) + Math.cos(gauge.y / 25 - day) + 0.3 * random.normal();
        return { ...gauge, date: dateOf(day), rain: Math.round(5 * Math.max(root, 0) ** 2) / 5 };
      });
  }).flat();
}

export const toCsv = (rows: object[]) => [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n");

export function csvRows(text: string): Record<string, string>[] {
  const [names, ...lines] = text
    .trim()
    .split("\n")
    .map((line) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/));
  return lines.map((cells) => Object.fromEntries(names.map((name, k) => [name, cells[k]])));
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Every file under a folder, hidden ones too, with its bytes. */
export function filesIn(folder: string): Record<string, string> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(folder, name), "latin1")]));
}

export function doneGroups(folder: string): number {
  if (!existsSync(folder)) return 0;
  return readdirSync(folder).filter((name) => existsSync(join(folder, name, "group.json"))).length;
}

export async function until(condition: () => boolean | Promise<boolean>, what: string): Promise<void> {
  const end = Date.now() + 120_000;
  while (!(await condition())) {
    if (Date.now() > end) throw new Error(`Gave up waiting for ${what}.`);
    await sleep(3);
  }
}

export interface Running {
  child: ChildProcess;
  stdout: string;
  stderr: string;
  /** The exit status; null after a signal. */
  ended: Promise<number | null>;
  kill(): Promise<unknown>;
}

/** Starts a program that is killed when the test ends. */
export function start(program: string, args: string[], cwd: string, env = {}): Running {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const ended = new Promise<number | null>((resolve) => child.on("close", resolve));
  const kill = () => {
    child.kill("SIGKILL");
    return ended;
  };
  const running = { child, stdout: "", stderr: "", ended, kill };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].on("data", (piece) => {
      running[stream] += piece;
    });
  }
  onTestFinished(async () => void (await kill()));
  return running;
}

/** A folder for one test file, with its own copy of the built command. `peers` lets it find BullMQ. */
export function workspace({ peers = false } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "anisofield-batch-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (...names: string[]) => join(folder, ...names);
  const filter = (name: string) => !/dist[\\/](?:types|browser)$/.test(name);
  cpSync("dist", path("package", "dist"), { recursive: true, filter });
  cpSync("package.json", path("package", "package.json"));
  if (peers) symlinkSync(resolve("node_modules"), path("package", "node_modules"));
  const launch = (line: string, { cwd = folder, env = {} } = {}) =>
    start(process.execPath, [path("package", "dist", "cli.js"), ...line.split(" ")], cwd, { NODE_PATH: "", ...env });
  const run = async (line: string, options?: Parameters<typeof launch>[1]) => {
    const running = launch(line, options);
    const status = await running.ended;
    return { status, stdout: running.stdout, stderr: running.stderr };
  };
  return { path, launch, run };
}

/** A small mesh keeps the tests quick. */
export const QUICK = { value: "rain", each: "date", rain: true, edge: 14, buffer: 40, method: "mode" };
export const QUICK_FLAGS = "--value rain --each date --rain --edge 14 --buffer 40 --method mode";

/** Noise that does not compress, in `side` by `side` cells over a square of this width with a corner at the origin. */
export function noisyRaster(side: number, width: number) {
  const random = new Random(1, "raster");
  const cell = width / side;
  const grid = { west: 0, north: width, cellWidth: cell, cellHeight: cell, columns: side, rows: side, crs: null };
  return { grid, bands: [{ name: "height", values: new Float32Array(side * side).map(() => random.uniform()) }] };
}
