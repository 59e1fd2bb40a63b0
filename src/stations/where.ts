import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { withComposedDate } from "../table/date-parts.js";
import { type DateOrder, isDateName, isIsoDate, isoDates } from "../table/dates.js";
import { compareLabels, groupLabels, labelsOf } from "../table/groups.js";
import { requireColumn } from "../table/names.js";
import { isMissingWord, parseNumber } from "../table/number-text.js";
import { rowsWhere } from "../table/numbers.js";
import { listNames, listRows, quoted, selectRows, type Table } from "../table/table.js";

interface Condition {
  name: string;
  /** Which of the cell's comma-separated parts is tested, counted from 1; 0 for the whole cell. */
  part: number;
  operator: string;
  wanted: string;
}

/** COLUMN=A|B, COLUMN[2]!=A, COLUMN<=5. */
export function parseCondition(text: string): Condition {
  const [, name, part, operator, wanted] = /^([^<>=]+?)(?:\[(\d+)\])? ?(!=|<=|>=|==?|<|>)(.*)$/s.exec(text) ?? [];
  if (name !== undefined) return { name: name.trim(), part: Number(part ?? 0), operator, wanted: wanted.trim() };
  throw new AnisofieldError(
    "invalid-option",
    `${option("where")} takes a column, one of = != < <= > >=, and a value, such as "quality=good"; not ${quoted(String(text))}.`,
  );
}

/** Whether a text fits a pattern in which * stands for any characters. */
function fitsPattern(text: string, pattern: string): boolean {
  const [first, ...pieces] = pattern.split("*");
  const last = pieces.pop();
  if (last === undefined) return text === first;
  let at = text.startsWith(first) ? first.length : -1;
  for (const piece of pieces) {
    const found = at < 0 ? -1 : text.indexOf(piece, at);
    at = found < 0 ? -1 : found + piece.length;
  }
  return at >= 0 && text.slice(at).endsWith(last);
}

function cellTest(
  { operator, wanted }: Condition,
  cells: string[],
  mark: "." | ",",
  dateOrder?: DateOrder,
): (cell: string) => boolean {
  const areDates = cells.some(isIsoDate);
  const asLabel = (text: string): string =>
    (areDates && isoDates([text], option("where"), dateOrder, text.includes(":"))[0]) || text;
  // A time is within its day, and a day within its month and year.
  const order = (cell: string, label: string): number => {
    if (areDates && /^\d{4}(?:-|$)/.test(label)) return compareLabels(cell.slice(0, label.length), label);
    const limit = parseNumber(label);
    return Number.isNaN(limit) ? compareLabels(cell, label) : parseNumber(cell, mark) - limit;
  };
  if (!/[<>]/.test(operator)) {
    const choices = wanted.split("|").map((choice) => asLabel(choice.trim()));
    const isChosen = (cell: string): boolean =>
      choices.some((choice) => fitsPattern(cell, choice) || order(cell, choice) === 0);
    return (cell) => isChosen(cell) !== (operator === "!=");
  }
  const limit = asLabel(wanted);
  return (cell) => {
    const sign = cell === "" || isMissingWord(cell) ? Number.NaN : order(cell, limit);
    return sign === 0 ? operator.endsWith("=") : operator.startsWith("<") ? sign < 0 : sign > 0;
  };
}

/** The rows that meet a condition, with a note of the others. A condition that no row meets is refused. */
export function keepWhere(given: Table, text: string, dateOrder: DateOrder | undefined): Table {
  const condition = parseCondition(text);
  const { name, part } = condition;
  const table = withComposedDate(given, name, dateOrder);
  const column = requireColumn(table, name, option("where"));
  const labels = isDateName(table.names[column])
    ? groupLabels(table, column, dateOrder)
    : labelsOf(table.columns[column]);
  const cells = labels.names.map((cell) => (part > 0 ? (cell.split(",")[part - 1] ?? "").trim() : cell));
  const test = cellTest(condition, cells, table.columns[column].mark ?? ".", dateOrder);
  const [verdicts, ofBlank] = [cells.map(test), test("")];
  const meets = (row: number): boolean => verdicts[labels.index[row]] ?? ofBlank;
  const rows = rowsWhere(table.rowCount, meets);
  const holds = `Column ${quoted(table.names[column])} holds ${listNames([...new Set(cells)])}.`;
  if (rows.length === 0) {
    throw new AnisofieldError("no-rows", `No row meets ${option("where", [text])}. ${holds}`);
  }
  const others = rowsWhere(table.rowCount, (row) => !meets(row));
  // Only a test against a value can be misspelt and still keep every row.
  if (others.length === 0 && condition.operator !== "!=") return { ...table };
  const detail = others.length > 0 ? `: ${listRows(table, -1, others)}.` : `. ${holds}`;
  const message = `Left out ${countOf(others.length, "row")} as ${option("where", [text])} asks${detail}`;
  return { ...selectRows(table, rows), warnings: [...table.warnings, { code: "filtered-rows", message }] };
}
