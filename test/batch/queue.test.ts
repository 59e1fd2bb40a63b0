import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Server } from "node:net";
import { pipeline } from "node:stream";
import { createServer as createTlsServer } from "node:tls";
import { Redis } from "ioredis";
import { expect, onTestFinished, type TestContext, test } from "vitest";
import { fitEach, serveQueue } from "../../src/batch/index.js";
import { type Fit, serializeFit } from "../../src/index.js";
import { requireProgram } from "../support/programs.js";
import {
  collect,
  dateOf,
  doneGroups,
  filesIn,
  noisyRaster,
  QUICK,
  QUICK_FLAGS,
  rainDays,
  start,
  toCsv,
  until,
  workspace,
} from "./support.js";

const { path, launch, run } = workspace({ peers: true });
const DAYS = 8;
const PASSWORD = "s3cret/p@ss";
const SECRET = /s3cret|p@ss|p%40ss/;
writeFileSync(path("rain.csv"), toCsv(rainDays(DAYS).filter(({ date }, k) => date !== dateOf(6) || k % 37 < 3)));
mkdirSync(path("elsewhere"));
const FIT = `fit rain.csv ${QUICK_FLAGS}`;

let reference: Promise<Record<string, string>> | undefined;
function filesOfOneThread() {
  reference ??= run(`${FIT} --out one --threads 1`).then(() => filesIn(path("one")));
  return reference;
}

async function listening(): Promise<{ server: Server; port: number }> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  return { server, port: (server.address() as AddressInfo).port };
}

const urlAt = (port: number, password = PASSWORD) =>
  `redis://default:${encodeURIComponent(password)}@127.0.0.1:${port}`;

/** A Redis of the test's own on loopback, with a password. */
async function startRedis(context: TestContext, { persistent = true, flags = [] as string[] } = {}) {
  const program = requireProgram(context, "redis-server");
  const { server: probe, port } = await listening();
  await new Promise((resolve) => probe.close(resolve));
  const folder = mkdtempSync(path("redis-"));
  const args = ["--bind", "127.0.0.1", "--port", String(port), "--requirepass", PASSWORD, "--save", "", ...flags];
  const boot = async () => {
    const running = start(program, [...args, "--appendonly", persistent ? "yes" : "no"], folder);
    await until(() => running.stdout.includes("Ready to accept connections"), "Redis");
    return running;
  };
  let server = await boot();
  const client = new Redis({ host: "127.0.0.1", port, password: PASSWORD, maxRetriesPerRequest: null });
  client.on("error", () => undefined);
  onTestFinished(() => client.disconnect());
  const url = urlAt(port);
  return {
    port,
    client,
    kill: () => server.kill(),
    async boot() {
      server = await boot();
    },
    submit: (out: string) => launch(`${FIT} --out ${out} --queue ${url} --json`),
    worker: (threads = 1) =>
      launch(`worker --queue ${url} --threads ${threads} --lock-seconds 2 --json`, { cwd: path("elsewhere") }),
    count: (state: "wait" | "active") => client.llen(`bull:anisofield:${state}`),
    completed: () => client.zcard("bull:anisofield:completed"),
  };
}

const times = (text: string, word: string) => text.split(word).length - 1;

test("a queue gives the files of one thread, leaves no job behind, and shows no password", async (context) => {
  const redis = await startRedis(context);
  const worker = redis.worker(2);
  const batch = redis.submit("plain");
  expect(await batch.ended).toBe(1);
  expect(JSON.parse(batch.stdout)).toMatchObject({ fitted: DAYS - 1, failed: 1 });
  const files = filesIn(path("plain"));
  expect(files).toEqual(await filesOfOneThread());
  expect(await redis.client.keys("bull:anisofield:group-*")).toEqual([]);
  expect(await redis.client.keys("anisofield:plan:*")).toEqual([]);
  worker.child.kill("SIGTERM");
  expect([await worker.ended, JSON.parse(worker.stdout)]).toEqual([0, { stopped: true }]);
  expect(readdirSync(path("elsewhere"))).toEqual([]);
  expect([batch.stdout, batch.stderr, worker.stdout, worker.stderr, ...Object.values(files)].join()).not.toMatch(
    SECRET,
  );
});

test("the group of a worker killed in mid-job goes to another", async (context) => {
  const redis = await startRedis(context);
  const batch = redis.submit("worker-killed");
  await until(async () => (await redis.count("wait")) === DAYS, "the jobs");
  const doomed = redis.worker();
  await until(() => doomed.stderr.includes("Started"), "a job to start");
  await doomed.kill();
  const [held] = await redis.client.lrange("bull:anisofield:active", 0, 0);
  const worker = redis.worker();
  await batch.ended;
  await until(() => worker.stderr.includes(`Finished ${held}`), "the worker's log");
  expect(filesIn(path("worker-killed"))).toEqual(await filesOfOneThread());
});

test("work goes on when the submitter is killed, and its rerun collects each result once", async (context) => {
  const redis = await startRedis(context);
  const first = redis.submit("resumed");
  await until(async () => (await redis.count("wait")) === DAYS, "the jobs");
  const worker = redis.worker();
  await until(() => doneGroups(path("resumed")) >= 1, "a result");
  await first.kill();
  await until(() => times(worker.stderr, "Finished") === DAYS, "the worker");
  await worker.kill();
  // With no worker left, the results can only be those that waited in Redis.
  await redis.submit("resumed").ended;
  expect(times(worker.stderr, "Started")).toBe(DAYS);
  expect(filesIn(path("resumed"))).toEqual(await filesOfOneThread());
});

test.for([true, false])("a batch outlives a restart of Redis (persistent: %s)", async (persistent, context) => {
  const redis = await startRedis(context, { persistent });
  const out = `restarted-${persistent}`;
  const batch = redis.submit(out);
  const worker = redis.worker();
  await until(() => times(worker.stderr, "Started") >= 2, "a second job");
  await redis.kill();
  await until(() => worker.stderr.includes("Lost Redis"), "the worker to notice");
  expect(doneGroups(path(out))).toBeLessThan(DAYS);
  await redis.boot();
  await batch.ended;
  expect(filesIn(path(out))).toEqual(await filesOfOneThread());
  expect(batch.stderr + worker.stderr).not.toMatch(SECRET);
});

/** The fits of a queue with one worker, beside those of one thread. */
async function expectSameFits(queue: string, rows = rainDays(2), options = {}) {
  const controller = new AbortController();
  onTestFinished(() => controller.abort());
  const serving = serveQueue({ queue, threads: 1, signal: controller.signal });
  const saved = async (more: object) =>
    (await collect(fitEach(rows, { ...QUICK, ...options, ...more }))).map(({ fit }) => serializeFit(fit as Fit));
  expect(await saved({ queue })).toEqual(await saved({ threads: 1 }));
  controller.abort();
  await serving;
}

test("the library's iterator and worker meet on a queue", async (context) => {
  await expectSameFits(process.env.ANISOFIELD_TEST_REDIS ?? urlAt((await startRedis(context)).port));
});

test("of a raster of 16 MB, Redis is sent under 1 MB, and the fits are the same", async (context) => {
  const redis = await startRedis(context);
  const options = { covariates: ["height"], rasters: { height: noisyRaster(2000, 100) } };
  await expectSameFits(urlAt(redis.port), rainDays(2), options);
  expect(Number(/total_net_input_bytes:(\d+)/.exec(await redis.client.info("stats"))?.[1])).toBeLessThan(2 ** 20);
});

test("a plan that is removed while its jobs wait is stored again", async (context) => {
  const redis = await startRedis(context);
  const fits = collect(fitEach(rainDays(1), { ...QUICK, queue: urlAt(redis.port) }));
  await until(async () => (await redis.count("wait")) === 1, "the job");
  expect(await redis.client.del(await redis.client.keys("anisofield:plan:*"))).toBe(1);
  redis.worker();
  expect((await fits).map(({ status }) => status)).toEqual(["fitted"]);
});

test.for(["", "127.0.0.1"])(
  "a queue runs on a Redis Cluster that announces the address %j",
  async (address, context) => {
    const { server, port } = await listening();
    await new Promise((resolve) => server.close(resolve));
    const redis = await startRedis(context, {
      flags: ["--cluster-enabled", "yes", "--cluster-port", String(port), "--cluster-announce-ip", address],
    });
    await redis.client.call("cluster", "addslotsrange", 0, 16_383);
    await until(async () => /cluster_state:ok/.test(await redis.client.cluster("INFO")), "the cluster");
    await expectSameFits(urlAt(redis.port));
  },
);

test("TLS sends the server's name, and a fault of the certificate or the scheme is named", async (context) => {
  const redis = await startRedis(context);
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost";
  const files = ["-keyout", path("key.pem"), "-out", path("cert.pem")];
  execFileSync(requireProgram(context, "openssl"), [...request.split(" "), ...files], { stdio: "ignore" });
  const names = new Set<unknown>();
  const proxy = createTlsServer(
    { key: readFileSync(path("key.pem")), cert: readFileSync(path("cert.pem")) },
    (socket) => {
      names.add(socket.servername);
      pipeline(socket, connect(redis.port, "127.0.0.1"), socket, () => undefined);
    },
  ).listen(0, "localhost");
  await once(proxy, "listening");
  onTestFinished(() => void proxy.close());
  const plain = urlAt((proxy.address() as AddressInfo).port).replace("127.0.0.1", "localhost");
  const queue = plain.replace("redis:", "rediss:");
  await expect(serveQueue({ queue })).rejects.toThrow(/SELF_SIGNED.*NODE_EXTRA_CA_CERTS/);
  await expect(serveQueue({ queue: plain })).rejects.toThrow(/rediss:\/\//);
  const worker = launch(`worker --queue ${queue}`, { env: { NODE_EXTRA_CA_CERTS: path("cert.pem") } });
  await until(() => worker.stderr !== "", "the worker");
  expect(worker.stderr).toContain("Waiting for groups");
  expect([...names]).toEqual(["localhost"]);
});

test("an absent database and a full Redis are named", async (context) => {
  const redis = await startRedis(context);
  const submit = (queue: string) => collect(fitEach(rainDays(1), { ...QUICK, queue }));
  await expect(submit(`${urlAt(redis.port)}/99`)).rejects.toThrow(/no such database/);
  await redis.client.config("SET", "maxmemory", 1);
  await expect(submit(urlAt(redis.port))).rejects.toThrow(/OOM.*more memory/);
});

async function expectRefusal(line: string, code: string, cause: RegExp) {
  const { status, stdout, stderr } = await run(`${line} --json`);
  expect([status, JSON.parse(stdout).error.code]).toEqual([code === "queue-unreachable" ? 1 : 2, code]);
  expect(stderr).toMatch(cause);
  expect(stdout + stderr).not.toMatch(SECRET);
}

test("a wrong password and a stopped Redis are refused, without the credentials", async (context) => {
  const redis = await startRedis(context);
  await expectRefusal(`${FIT} --queue ${urlAt(redis.port, "s3cret-too")}`, "queue-unreachable", /WRONGPASS.*password/);
  await redis.kill();
  await expectRefusal(`worker --queue ${urlAt(redis.port)}`, "queue-unreachable", /127\.0\.0\.1.*ECONNREFUSED/);
});

test("a server that never answers is given up", async () => {
  const { server, port } = await listening();
  server.on("connection", (socket) => socket.on("error", () => undefined).resume());
  onTestFinished(() => void server.close());
  await expectRefusal(`${FIT} --queue ${urlAt(port)}`, "queue-unreachable", /no answer/);
});

test("a mistyped URL or flag is refused without being repeated", async () => {
  await expectRefusal(`worker --queue redis://default:${PASSWORD}@127.0.0.1:1`, "invalid-option", /Percent-encode/);
  await expectRefusal(`${FIT} --queu=${urlAt(1)}`, "usage", /unknown option/);
});
