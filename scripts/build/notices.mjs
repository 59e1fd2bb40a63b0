import { readdirSync, readFileSync } from "node:fs";

const RULE = "=".repeat(100);
/** Their data are packed into generated files, where no bundle names them. */
const PACKED = ["node_modules/us-atlas", "node_modules/world-atlas"];

/** The licence texts of every package with code in the given bundles. Packages with the same text share a section. */
export function thirdPartyNotices(metafiles) {
  const packagesByText = new Map();
  for (const folder of bundledPackages(metafiles)) {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const text = licenceText(folder) || `Licence: ${license}. The package has no licence file.`;
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), `${name} ${version}`]);
  }
  const sections = [...packagesByText].map(([text, names]) => `${RULE}\n${names.join("\n")}\n${RULE}\n\n${text}\n`);
  return ["The files in this folder contain code or data from the packages below.\n", ...sections].join("\n");
}

function bundledPackages(metafiles) {
  const files = metafiles.flatMap(({ outputs }) => Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs)));
  const folders = files.flatMap((file) => file.match(/^[^:]*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
  return [...new Set([...folders, ...PACKED])].sort();
}

function licenceText(folder) {
  return readdirSync(folder)
    .filter((name) => /^(licen[cs]e|notice|copying)/i.test(name))
    .map((name) => readFileSync(`${folder}/${name}`, "utf8").trim())
    .join("\n\n");
}
