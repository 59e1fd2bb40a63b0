import { expect, test } from "vitest";
import { schemaOfVersion2 } from "../../src/fit/saved/version-2.js";
import { FIT_VERSION } from "../../src/fit/saved-fit.js";
import { parseFit, predict, serializeFit } from "../../src/index.js";
import { savedFits } from "../support/saved-fits.js";

const ofVersion = (version: number) => savedFits.filter(({ text }) => JSON.parse(text).version === version);

test("every format version has a fixture", () => {
  for (let version = 1; version <= FIT_VERSION; version++) expect(ofVersion(version)).not.toEqual([]);
});

test.for(savedFits)(
  "$name opens whole, and predicts what it did when it was saved",
  async ({ text, question, numbers }) => {
    const model = parseFit(text);
    expect(JSON.parse(serializeFit(model))).toEqual(JSON.parse(text));
    const { median, upper } = await predict(model, question);
    expect([...median, ...upper]).toEqual(numbers.map((value) => expect.closeTo(value, 4)));
  },
);

/**
 * What a schema allows beyond its bare minimum: each optional key, each choice and each member of a union, by its path.
 * With a value, only those that the value uses. A part that stands in several places counts once, under its first path.
 */
function features(schema, named: Map<object, Map<string, string>>, path: string, given?: { value }): string[] {
  const { def } = schema;
  const feature = (label: string): string => {
    const own = named.get(schema) ?? new Map();
    const key = path.split(".").at(-1) + label;
    named.set(schema, own.set(key, own.get(key) ?? path + label));
    return own.get(key);
  };
  const within = (inner, step: string, value) => features(inner, named, path + step, given && { value });
  const value = given?.value;
  if (given && (value === undefined || value === null)) return [];
  switch (def.type) {
    case "optional":
    case "nullable":
      return [feature(""), ...within(def.innerType, "", value)];
    case "enum":
      return (given ? [value] : Object.values(def.entries)).map((choice) => feature(`: ${choice}`));
    case "array":
      return (value ?? [undefined]).flatMap((item) => within(def.element, "", item));
    case "union":
      return def.options.flatMap((member, k) =>
        given && !member.safeParse(value).success ? [] : [feature(` (${k})`), ...within(member, "", value)],
      );
    case "object": {
      const others = def.catchall?.def.type === "object" ? Object.keys(value ?? { "": 0 }) : [];
      return [
        ...Object.entries(def.shape).flatMap(([key, inner]) => within(inner, `.${key}`, value?.[key])),
        ...others.flatMap((key) => (key in def.shape ? [] : within(def.catchall, ".*", value?.[key]))),
      ];
    }
    default:
      return [];
  }
}

test("every part, optional key and choice of version 2 is in some fixture", () => {
  const [schema, named] = [schemaOfVersion2("write"), new Map()];
  const all = new Set(features(schema, named, ""));
  expect([...all]).toContain(".state.background.alone.data.spec.components.kind: lasting-field");
  for (const { text } of ofVersion(2)) {
    const value = parseFit(text);
    for (const used of features(schema, named, "", { value })) all.delete(used);
  }
  expect([...all]).toEqual([]);
});
