import fc from "fast-check";
import { expect, test } from "vitest";
import { flagsInMessages, withFlags } from "../../src/base/flag-spelling.js";
import { option } from "../../src/base/mentions.js";
import { OPTION_NAMES } from "../../src/base/option-names.js";
import { messageParts } from "../../src/base/respell.js";

test("any option and value is read back from a message as the same data", () => {
  const text = fc.oneof(fc.string(), fc.constantFrom("a`b", "`rain`", 'say "x"'));
  const value = fc.oneof(text, fc.integer(), fc.array(text));
  fc.assert(
    fc.property(fc.constantFrom(...OPTION_NAMES), value, (name, given) => {
      expect(messageParts(`Give ${option(name, given)}.`)).toEqual(["Give ", { name, value: given }, "."]);
    }),
    { seed: 1 },
  );
});

test.each([
  [option("rain"), "--rain"],
  [option("dateOrder", "dmy"), "--date-order dmy"],
  [option("covariates", ["height", "to sea"]), "--covariate height --covariate 'to sea'"],
  [option("perReplicate", ["level", "spread"]), "--per-replicate level,spread"],
  [option("fix", { range: 120 }), "--fix range=120"],
  [option("missing", [-999]), "--missing=-999"],
  [option("baseline", false), "--no-baseline"],
  ["`altitude` and `rain: not JSON`", "`altitude` and `rain: not JSON`"],
])("the command spells %s as %s", (message, spelt) => {
  expect(withFlags(message)).toBe(spelt);
});

test("in JSON output only the messages of warnings and errors are spelt anew", () => {
  const result = { warnings: [{ code: "c", message: "`rain`" }], row: { message: "`rain`" } };
  expect(JSON.parse(JSON.stringify(result, flagsInMessages))).toEqual({
    warnings: [{ code: "c", message: "--rain" }],
    row: { message: "`rain`" },
  });
});
