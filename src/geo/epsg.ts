import { COMMON_SYSTEMS, DATUM_NAMES, RARE_SYSTEMS } from "./epsg.generated.js";

let definitions: Map<number, string> | undefined;
let datums: Map<string, number> | undefined;

/** The proj string of an EPSG or ESRI code. Browsers lack the rare ones. */
export function epsgDefinition(code: number): string | undefined {
  definitions ??= new Map([COMMON_SYSTEMS, RARE_SYSTEMS].flatMap((table) => (table ? [...unpack(table)] : [])));
  return definitions.get(code);
}

/** What the spellings of one datum share: D_European_1950 and European Datum 1950. */
function datumKey(name: string): string {
  return name.toLowerCase().replace(/^(?:d|gcs)_|datum|[^a-z\d]/g, "");
}

/** The geographic system of a datum that is shifted from WGS 84, by its own name or the datum's. */
export function codeOfDatum(name: string): number | undefined {
  datums ??= new Map(
    DATUM_NAMES.split("\n").flatMap((line) => {
      const [code, ...names] = line.split(" ");
      return names.map((key) => [key, Number(code)]);
    }),
  );
  return datums.get(datumKey(name));
}

/** A line's items. An empty one repeats the last, and "^" goes on by the last step. */
function itemsOf(line: string): string[] {
  const items = line.split(" ");
  items.forEach((item, k) => {
    items[k] = item === "^" ? `${2 * Number(items[k - 1]) - Number(items[k - 2])}` : item || items[k - 1];
  });
  return items;
}

/**
 * A system has three parts: a projection, a datum and a unit. The lines are: each system's step from the last code; for
 * each kind of part, each system's step from the last system's part, or "n" for a new one; each part's shape; the shapes,
 * which are lists of terms; then, for each term that a shape leaves at "name=", its values in the order of their use.
 * An angle that ends in ' is in minutes, and one in '' in seconds.
 */
function unpack(table: string): Map<number, string> {
  const [steps, projections, datums, units, shapeOfPart, shapes, ...columns] = table.split("\n").map(itemsOf);
  const valuesOf = new Map(columns.map(([key, ...values]) => [key, values.reverse()]));
  const parts = shapeOfPart.map((shape) =>
    shapes[Number(shape)].split(";").flatMap((term) => (term ? term + (valuesOf.get(term)?.pop() ?? "") : [])),
  );
  let [code, part, made] = [0, 0, 0];
  const chosen = [projections, datums, units].map((choices) =>
    choices.map((choice) => {
      part = choice === "n" ? made++ : part + Number(choice);
      return parts[part];
    }),
  );
  return new Map(
    steps.map((step, row) => {
      code += Number(step);
      const definition = `+proj=${chosen.flatMap((own) => own[row]).join(" +")}`;
      return [code, definition.replace(/(-?[\d.]+)('+)/g, (_, count, marks) => `${count / 60 ** marks.length}`)];
    }),
  );
}
