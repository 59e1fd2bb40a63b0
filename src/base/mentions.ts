// A message names an option with `option`, which writes its name and JSON value between backticks: `noise: "stable"`.
// That is the library's spelling, and as plain text it survives threads, queues and saved fits. A front end reads the
// options back as data, and spells them its own way: see respell.ts.
import type { OptionName } from "./option-names.js";

type Scalar = string | number | boolean;
export type OptionValue = Scalar | readonly Scalar[] | Readonly<Record<string, Scalar>>;

export function option(name: OptionName, value?: OptionValue): string {
  return value === undefined ? `\`${name}\`` : `\`${name}: ${JSON.stringify(value).replaceAll("`", "\\u0060")}\``;
}
