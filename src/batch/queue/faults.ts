// Why Redis cannot be used. A reply may quote the command, and so the password, so no reply is repeated.
import { AnisofieldError } from "../../base/errors.js";

const NO_ANSWER = "no answer";

/** By the error's code and text. The first that matches applies. A cause is given where the code does not tell it. */
const FAULTS: { pattern: RegExp; remedy: string; cause?: string }[] = [
  { pattern: /^(?:WRONGPASS|NOAUTH)/, remedy: "Check the user name and password" },
  { pattern: /^NOPERM/, remedy: "Let this user run every command, on the keys whose names hold anisofield" },
  { pattern: /^OOM|OOM command not allowed/, cause: "OOM", remedy: "Give it more memory" },
  {
    pattern: /^READONLY|read only replica/,
    cause: "READONLY",
    remedy: "This server is a replica. Give the address of its primary",
  },
  { pattern: /^MISCONF/, remedy: "It cannot write to its disk. Free some space there, and read its log" },
  { pattern: /^(?:LOADING|BUSY|MASTERDOWN)/, remedy: "It is starting or busy. Try again when it is ready" },
  { pattern: /^DENIED/, remedy: "It is in protected mode. Give it a password, with requirepass" },
  { pattern: /^CLUSTERDOWN/, remedy: "The cluster is down. Check that every slot has a running node" },
  {
    pattern: /slots cache|startup nodes|Cluster redirections/,
    cause: "a cluster's node does not answer",
    remedy: "Check that the addresses which the nodes announce can be reached from here",
  },
  { pattern: /^WRONGTYPE/, remedy: "Another program uses the queue's keys. Give another database, as redis://HOST/1" },
  {
    pattern: /DB index is out of range|SELECT is not allowed/,
    cause: "no such database",
    remedy: "Leave out the number at the end of the URL, or give one that the server has",
  },
  {
    pattern: /max number of clients/,
    cause: "too many clients",
    remedy: "Raise its maxclients, or close other connections",
  },
  {
    pattern: /unknown command|Redis version needs/i,
    cause: "a command is missing",
    remedy: "Give a Redis server of version 5 or later that runs scripts, and not a Sentinel",
  },
  {
    pattern: /^ERR_TLS_CERT_ALTNAME_INVALID/,
    remedy: "Its certificate is for another name. Put the name that it certifies into the URL",
  },
  {
    pattern: /^CERT_(?:HAS_EXPIRED|NOT_YET_VALID)/,
    remedy: "Its certificate is out of date. Renew it, or correct this machine's clock",
  },
  {
    pattern: /^\w*(?:SELF_SIGNED|UNABLE_TO_(?:VERIFY|GET_ISSUER)|CERT_UNTRUSTED)/,
    remedy: "Its certificate is not trusted. Set NODE_EXTRA_CA_CERTS to the PEM file of the authority that signed it",
  },
  {
    pattern: /^ERR_SSL_\w*CERTIFICATE_REQUIRED/,
    remedy: "It asks for a client's certificate, which cannot be given. Set tls-auth-clients to no, and use a password",
  },
  { pattern: /^(?:ERR_SSL|EPROTO)/, remedy: "TLS could not be set up. If the server does not use TLS, write redis://" },
  { pattern: /^(?:ENOTFOUND|EAI_AGAIN)/, remedy: "The host's name is not known. Check its spelling" },
  { pattern: /Protocol error/, cause: "not Redis", remedy: "Another kind of server answers there. Check the port" },
  {
    pattern: /^(?:ECONNRESET|EPIPE|ETIMEDOUT)|Timed out|Connection is closed/,
    remedy:
      "Check the port and any firewall, and that the URL starts with rediss:// if and only if the server uses TLS",
  },
];

/** The cause and its remedy, such as "(WRONGPASS). Check the user name and password". */
export function describeFault(error: unknown): string {
  const { code, message = "" } = (error ?? {}) as NodeJS.ErrnoException;
  const text = typeof code === "string" ? `${code} ${message}` : message;
  const fault = FAULTS.find(({ pattern }) => pattern.test(text));
  const cause = fault?.cause ?? /^[A-Z][A-Z\d_]{2,}\b/.exec(text)?.[0] ?? NO_ANSWER;
  const isReply = (error as Error | null)?.name === "ReplyError";
  const otherwise = isReply
    ? "Redis refused the request. Read its log"
    : "Check the URL, and that Redis is running and listens there";
  return `(${cause}). ${fault?.remedy ?? otherwise}.`;
}

export function unreachable(place: string, error: unknown): AnisofieldError {
  return new AnisofieldError("queue-unreachable", `Cannot use Redis at ${place} ${describeFault(error)}`);
}
