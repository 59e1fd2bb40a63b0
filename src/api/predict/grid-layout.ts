import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { invalidOption, unsupported } from "../../base/option-checks.js";
import { countOf } from "../../base/text.js";
import { type Grid, type GridOptions, gridBounds, gridOver, MOST_GRID_CELLS } from "../../geo/grid.js";
import type { GridLayout } from "./options.js";

/** In cells. An edge that is met up to rounding adds no row. */
const ROUNDING = 1e-4;

function areNumbers(values: unknown, count: number): boolean {
  return Array.isArray(values) && values.length === count && values.every(Number.isFinite);
}

function checkLayout({ origin, extent }: GridLayout): void {
  if (origin && extent)
    throw unsupported(`${option("origin")} and ${option("extent")}`, "An extent has its own corner");
  if (origin !== undefined && !areNumbers(origin, 2))
    throw invalidOption(option("origin"), "must be two numbers, x and y");
  if (extent !== undefined && !(areNumbers(extent, 4) && extent[2] > extent[0] && extent[3] > extent[1]))
    throw invalidOption(
      option("extent"),
      "must be west, south, east and north, with east above west and north above south",
    );
}

/** The grid that covers an extent, or else some points in input coordinates. */
export async function gridFrom(layout: GridLayout, cover: Omit<GridOptions, "cell" | "crs">): Promise<Grid> {
  checkLayout(layout);
  const { cell, crs, origin, extent } = layout;
  const centred = await gridOver({
    ...cover,
    cell,
    crs,
    ...(extent && { points: cover.points.subarray(0, 2), isOutline: false }),
  });
  const corner = origin ?? extent;
  if (!corner) return centred;
  const size = centred.cellWidth;
  const own = gridBounds(centred);
  const [west, south, east, north] = extent ?? [own.west, own.south, own.east, own.north];
  const lines = (from: number, to: number, through: number): [number, number] => [
    Math.floor((from - through) / size + ROUNDING),
    Math.ceil((to - through) / size - ROUNDING),
  ];
  const [[left, right], [bottom, top]] = [lines(west, east, corner[0]), lines(south, north, corner[1])];
  const [columns, rows] = [Math.max(right - left, 1), Math.max(top - bottom, 1)];
  if (columns * rows <= MOST_GRID_CELLS)
    return { ...centred, west: corner[0] + left * size, north: corner[1] + (bottom + rows) * size, columns, rows };
  throw new AnisofieldError(
    "grid-too-large",
    `The grid would have ${countOf(columns, "column")} × ${countOf(rows, "row")}; the limit is ${countOf(MOST_GRID_CELLS, "cell")}. Use larger cells, and check that ${option("extent")} is in the grid's own coordinates.`,
    { columns, rows },
  );
}
