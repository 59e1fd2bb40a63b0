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

/** A line's items, where an empty one repeats the last. */
function itemsOf(line: string): string[] {
  let last = "";
  return line.split(" ").map((item) => {
    last = item || last;
    return last;
  });
}

/**
 * The lines are: each system's step from the last code; each system's shape; the shapes, which are lists of terms; then,
 * for each term that a shape leaves at "name=", its values in the order of their use. An angle that ends in ' is in minutes.
 */
function unpack(table: string): Map<number, string> {
  const [steps, shapeOfRow, shapes, ...columns] = table.split("\n").map(itemsOf);
  const valuesOf = new Map(columns.map(([key, ...values]) => [key, values.reverse()]));
  const result = new Map<number, string>();
  let code = 0;
  steps.forEach((step, row) => {
    code += Number(step);
    const terms = shapes[Number(shapeOfRow[row])].split(";").map((term) => term + (valuesOf.get(term)?.pop() ?? ""));
    result.set(
      code,
      `+proj=${terms.join(" +")}`.replace(/(-?\d+)'/g, (_, minutes) => `${minutes / 60}`),
    );
  });
  return result;
}
