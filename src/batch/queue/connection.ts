import { isIP } from "node:net";
import { Deserializer, Serializer } from "node:v8";
import { deflateSync, inflateSync } from "node:zlib";
import type { Cluster, Redis, RedisOptions } from "ioredis";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { unreachable } from "./faults.js";

export const QUEUE_NAME = "anisofield";
/** What nobody collects leaves Redis after a week. */
export const KEEP_SECONDS = 7 * 86_400;
export const NODE_VERSION = Number.parseInt(process.versions.node, 10);
const CONNECT_MS = 4000;

/** A job's data. `plan` is the Redis key of what all groups share; `table` is packed. */
export interface GroupJob {
  release: string;
  /** The major version of Node that runs the batch. */
  node: number;
  plan: string;
  table: string;
}

export interface Connection {
  bullmq: typeof import("bullmq");
  redis: Redis | Cluster;
  /** Starts the names of the queue's keys. */
  prefix: string;
  /** Host and port, which is all of the URL that is ever shown. */
  place: string;
}

/** Plain data, typed arrays included, as text. */
export function pack(value: unknown): string {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  return deflateSync(serializer.releaseBuffer(), { level: 1 }).toString("base64");
}

export function unpack<Value>(text: string): Value {
  const deserializer = new Deserializer(inflateSync(Buffer.from(text, "base64")));
  deserializer.readHeader();
  return deserializer.readValue();
}

/** A password with a bare "/", "?" or "#" would pass for a host or a path, so nothing of a doubtful URL is repeated. */
function addressOf(url: string): RedisOptions & { host: string; port: number } {
  try {
    const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(url);
    if (/^rediss?:$/.test(protocol) && hostname && /^(?:\/\d*)?$/.test(pathname) && !search && !hash) {
      const host = hostname.replace(/^\[|\]$/g, "");
      return {
        host,
        port: Number(port || 6379),
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || process.env.ANISOFIELD_REDIS_PASSWORD || undefined,
        // Hosted servers choose their certificate by the name, which ioredis does not send. An address is no name.
        tls: protocol === "rediss:" ? { servername: isIP(host) ? undefined : host } : undefined,
      };
    }
  } catch {
    // The parser's own error holds the URL.
  }
  throw new AnisofieldError(
    "invalid-option",
    `The option ${option("queue")} must be a URL such as redis://HOST:6379 or rediss://HOST:6379/DB. Percent-encode any of / ? # % in a password.`,
    { option: "queue" },
  );
}

/** The promise's result, unless the time runs out or the signal is aborted first. */
export function within<Value>(promise: Promise<Value>, ms: number, signal?: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const settle = (act: () => void): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
      act();
    };
    const abort = (): void => settle(() => reject(signal?.reason));
    const timer = setTimeout(() => settle(() => reject(new Error("Timed out."))), ms);
    signal?.addEventListener("abort", abort);
    if (signal?.aborted) abort();
    promise.then(
      (value) => settle(() => resolve(value)),
      (error) => settle(() => reject(error)),
    );
  });
}

async function loadPeers(): Promise<[Connection["bullmq"], { Redis: typeof Redis; Cluster: typeof Cluster }]> {
  try {
    return await Promise.all([import("bullmq"), import("ioredis")]);
  } catch (error) {
    if (!/MODULE_NOT_FOUND/.test((error as NodeJS.ErrnoException).code ?? "")) throw error;
    throw new AnisofieldError(
      "missing-package",
      "A queue needs two packages that are not installed. Run: npm install bullmq ioredis (with -g if anisofield is global).",
    );
  }
}

const retryDelay = (attempt: number): number => Math.min(100 * attempt, 1000);

/** The client's first answer. A client that fails to give one is closed. */
async function firstAnswer<Value>(
  redis: Redis | Cluster,
  request: Promise<Value>,
  signal?: AbortSignal,
): Promise<Value> {
  const refused = new Promise<never>((_, reject) => redis.on("error", reject));
  try {
    return await within(Promise.race([request, refused]), CONNECT_MS, signal);
  } catch (error) {
    redis.disconnect();
    throw error;
  }
}

/**
 * "sharded" is one address behind which keys fall into slots: a proxy, or a cluster's only node, which announces no
 * address. It is found by asking for two keys of different slots.
 */
async function kindOfServer(redis: Redis): Promise<"single" | "cluster" | "sharded"> {
  const slots = /^cluster_enabled:1/m.test(await redis.info("cluster")) ? await redis.cluster("SLOTS") : [];
  if (slots.some(([, , [host]]) => host)) return "cluster";
  try {
    await redis.exists(`bull:${QUEUE_NAME}:wait`, `bull:${QUEUE_NAME}:active`);
    return "single";
  } catch (error) {
    if (!/CROSSSLOT/.test(String(error))) throw error;
    return "sharded";
  }
}

/** Fails within seconds if Redis is not there. Once made, the connection mends itself until it is disconnected. */
export async function connect(url: string, signal?: AbortSignal): Promise<Connection> {
  const { host, port, ...access } = addressOf(url);
  const place = `${host}:${port}`;
  const [bullmq, { Redis, Cluster }] = await loadPeers();
  const redisOptions = { ...access, connectTimeout: CONNECT_MS, disconnectTimeout: 100, maxRetriesPerRequest: null };
  try {
    const server = new Redis({ host, port, ...redisOptions, retryStrategy: retryDelay });
    const kind = await firstAnswer(server, kindOfServer(server), signal);
    // Braces put all the queue's keys into one slot, which its scripts need.
    const prefix = kind === "single" ? "bull" : `{${QUEUE_NAME}}`;
    if (kind !== "cluster") return { bullmq, redis: server, prefix, place };
    server.disconnect();
    const cluster = new Cluster([{ host, port }], { redisOptions, clusterRetryStrategy: retryDelay });
    await firstAnswer(cluster, cluster.exists(prefix), signal);
    return { bullmq, redis: cluster, prefix, place };
  } catch (error) {
    signal?.throwIfAborted();
    throw unreachable(place, error);
  }
}
