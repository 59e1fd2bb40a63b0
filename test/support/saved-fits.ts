import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import expected from "../fixtures/saved-fits/expected.json" with { type: "json" };

const FOLDER = "test/fixtures/saved-fits";

/**
 * Each fit was saved by the release that introduced its version, with what it then predicted for a question. They never
 * change. scripts/write-fixtures.ts adds new ones.
 */
export const savedFits = readdirSync(FOLDER)
  .filter((file) => /^v\d+-/.test(file))
  .map((file) => {
    const [name, bytes] = [file.replace(/\.gz$/, ""), readFileSync(`${FOLDER}/${file}`)];
    const { median, upper, ...question } = expected[name];
    return {
      name,
      text: String(name === file ? bytes : gunzipSync(bytes)),
      question: { ...question, reading: true, threads: 1 },
      numbers: [...median, ...upper],
    };
  });
