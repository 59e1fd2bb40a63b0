import type { Request } from "./messages.js";
import type { ParentPort } from "./platform.js";

export function parentPort(): ParentPort {
  return {
    post: (reply) => self.postMessage(reply),
    listen: (receive) => self.addEventListener("message", (event: MessageEvent<Request>) => receive(event.data)),
  };
}
