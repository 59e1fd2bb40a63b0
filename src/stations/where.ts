import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { withComposedDate } from "../table/date-parts.js";
import { type DateOrder, isDateName, labelFor } from "../table/dates.js";
import { compareLabels, groupLabels, type Labels, labelsOf } from "../table/groups.js";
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

function cellTest({ operator, wanted }: Condition, { names }: Labels, mark: "." | ","): (cell: string) => boolean {
  if (!/[<>]/.test(operator)) {
    const choices = wanted.split("|").map((choice) => labelFor(choice.trim(), names));
    const isChosen = (cell: string): boolean =>
      choices.some((choice) => fitsPattern(cell, choice) || parseNumber(cell, mark) === parseNumber(choice));
    return (cell) => isChosen(cell) !== (operator === "!=");
  }
  const limit = parseNumber(wanted);
  return (cell) => {
    if (cell === "" || isMissingWord(cell)) return false;
    // A time is within its day, and a day within its month and year.
    const isDate = /^\d{4}-\d\d/.test(cell);
    const date = wanted.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3").replace(" ", "T");
    const order = isDate
      ? compareLabels(cell.slice(0, date.length), date)
      : Number.isNaN(limit)
        ? compareLabels(cell, wanted)
        : parseNumber(cell, mark) - limit;
    return order === 0 ? operator.endsWith("=") : operator.startsWith("<") ? order < 0 : order > 0;
  };
}

/** The rows that meet a condition, with a note of the others. A condition that no row meets is refused. */
export function keepWhere(given: Table, text: string, dateOrder: DateOrder | undefined): Table {
  const condition = parseCondition(text);
  const { name, part } = condition;
  const table = withComposedDate(given, name, dateOrder);
  const column = requireColumn(table, name, option("where"));
  const labels = isDateName(name) ? groupLabels(table, column, dateOrder) : labelsOf(table.columns[column]);
  const test = cellTest(condition, labels, table.columns[column].mark ?? ".");
  const cells = labels.names.map((cell) => (part > 0 ? (cell.split(",")[part - 1] ?? "").trim() : cell));
  const [verdicts, ofBlank] = [cells.map(test), test("")];
  const meets = (row: number): boolean => verdicts[labels.index[row]] ?? ofBlank;
  const rows = rowsWhere(table.rowCount, meets);
  if (rows.length === table.rowCount) return table;
  if (rows.length === 0) {
    throw new AnisofieldError(
      "no-rows",
      `No row meets ${option("where", [text])}. Column ${quoted(table.names[column])} holds ${listNames([...new Set(cells)])}.`,
    );
  }
  const others = rowsWhere(table.rowCount, (row) => !meets(row));
  const message = `Left out ${countOf(others.length, "row")} as ${option("where", [text])} asks: ${listRows(table, -1, others)}.`;
  return { ...selectRows(table, rows), warnings: [...table.warnings, { code: "filtered-rows", message }] };
}
