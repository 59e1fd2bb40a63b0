import { Deserializer, Serializer } from "node:v8";
import { deflateSync, inflateSync } from "node:zlib";
import type { Redis, RedisOptions } from "ioredis";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";

export const QUEUE_NAME = "anisofield";
/** What nobody collects leaves Redis after a week. */
export const KEEP_SECONDS = 7 * 86_400;
const CONNECT_MS = 4000;

/** A job's data. `plan` is the Redis key of what all groups share; `table` is packed. */
export interface GroupJob {
  release: string;
  plan: string;
  table: string;
}

export interface Connection {
  bullmq: typeof import("bullmq");
  redis: Redis;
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
        tls: protocol === "rediss:" ? {} : undefined,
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

/** Only the error's code: a reply from Redis may quote the command, and so the password. */
export function causeOf(error: unknown): string {
  const { code, message } = (error ?? {}) as NodeJS.ErrnoException;
  return (typeof code === "string" ? code : /^[A-Z]{3,}\b/.exec(message ?? "")?.[0]) ?? "no answer";
}

export function unreachable(place: string, cause: string): AnisofieldError {
  const remedy = /^(?:WRONGPASS|NOAUTH|NOPERM)/.test(cause)
    ? "Check the user name and password"
    : cause === "OOM"
      ? "Give it more memory"
      : "Check the URL, and that Redis is running and listens there";
  return new AnisofieldError("queue-unreachable", `Cannot use Redis at ${place} (${cause}). ${remedy}.`);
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

async function loadPeers(): Promise<[Connection["bullmq"], { Redis: typeof Redis }]> {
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

/** Fails within seconds if Redis is not there. Once made, the connection mends itself until it is disconnected. */
export async function connect(url: string, signal?: AbortSignal): Promise<Connection> {
  const address = addressOf(url);
  const place = `${address.host}:${address.port}`;
  const [bullmq, { Redis }] = await loadPeers();
  const redis = new Redis({
    ...address,
    connectTimeout: CONNECT_MS,
    disconnectTimeout: 100,
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => Math.min(100 * attempt, 1000),
  });
  const refused = new Promise<never>((_, reject) => redis.on("error", reject));
  try {
    await within(Promise.race([redis.ping(), refused]), CONNECT_MS, signal);
    return { bullmq, redis, place };
  } catch (error) {
    redis.disconnect();
    signal?.throwIfAborted();
    throw unreachable(place, causeOf(error));
  }
}
