import { cp, rm } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { context } from "esbuild";

const root = fileURLToPath(new URL("../../", import.meta.url));
const page = join(root, "examples/web/page");
const HOST = "127.0.0.1";

/** Builds the page into `folder`, as static files that any host can serve, and serves them on loopback. */
export async function serveSite(folder: string, port?: number): Promise<{ url: string; close(): Promise<void> }> {
  await rm(folder, { recursive: true, force: true });
  await cp(join(root, "data/colorado"), join(folder, "colorado"), { recursive: true });
  await cp(join(root, "data/README.md"), join(folder, "colorado/credits.txt"));
  const builder = await context({
    entryPoints: ["index.html", "icon.svg", "style.css", "main.ts", "worker/worker.ts"].map((name) => join(page, name)),
    entryNames: "[name]",
    loader: { ".html": "copy", ".svg": "copy" },
    outdir: folder,
    bundle: true,
    splitting: true,
    minify: true,
    format: "esm",
    logLevel: "silent",
  });
  try {
    await builder.rebuild();
  } finally {
    await builder.dispose();
  }
  // A server with nothing to build only serves the folder.
  const server = await context({ logLevel: "silent" });
  const served = await server.serve({ servedir: folder, host: HOST, port }).catch(async (error) => {
    await server.dispose();
    throw error;
  });
  return { url: `http://${HOST}:${served.port}/`, close: () => server.dispose() };
}
