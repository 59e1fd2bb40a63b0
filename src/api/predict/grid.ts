import { checkpoint } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";
import { invalidOption } from "../../base/option-checks.js";
import { countOf } from "../../base/text.js";
import { isSoundGrid } from "../../formats/raster/checks.js";
import { areasInInputCoordinates } from "../../geo/areas-in-frame.js";
import { transformer } from "../../geo/crs.js";
import { toModel } from "../../geo/frame.js";
import { cellCentres, type Grid } from "../../geo/grid.js";
import { containsOn } from "../../geo/ground.js";
import { aroundLongitude } from "../../geo/longitude.js";
import { type Region, regionPoints } from "../../geo/polygon.js";
import { aboutMap } from "./about.js";
import { refuseReadingWithoutSize } from "./extra.js";
import { gridFrom } from "./grid-layout.js";
import { outsideNote, type PredictJob, subjectOf } from "./job.js";
import type { ForOneDate, GridOptions, GridPrediction } from "./options.js";
import { answerSums } from "./sums.js";

const CELLS_PER_BLOCK = 65_536;

async function boundaryFor(
  job: PredictJob,
  options: GridOptions,
): Promise<{ region: Region | null; warnings: Warning[] }> {
  if (!options.boundary) return { region: job.state.boundary, warnings: [] };
  const { areas, warnings } = await areasInInputCoordinates(options.boundary, job.state.frame, job.network);
  return { region: areas.flatMap(({ region }) => region), warnings };
}

async function gridFor(job: PredictJob, { grid }: GridOptions, region: Region | null): Promise<Grid> {
  if (typeof grid !== "object" || grid === null) throw invalidOption("grid", "must be { cell } or a whole grid");
  if ("columns" in grid) {
    if (!isSoundGrid(grid))
      throw invalidOption("grid", "needs a finite corner and positive cell sizes, columns and rows");
    return { ...grid, crs: grid.crs ?? job.state.frame.crs };
  }
  return gridFrom(grid, {
    frame: job.state.frame,
    points: region ? regionPoints(region) : job.fit.stations.points,
    isOutline: !!region,
  });
}

/** The cells of a block that lie in the region, and their centres. */
function cellsInside(
  centres: Float64Array,
  firstCell: number,
  contains: ((x: number, y: number) => boolean) | null,
): { rows: Int32Array; inputPoints: Float64Array } {
  const rows = new Int32Array(centres.length / 2);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    if (contains && !contains(centres[2 * i], centres[2 * i + 1])) continue;
    centres[2 * count] = centres[2 * i];
    centres[2 * count + 1] = centres[2 * i + 1];
    rows[count++] = firstCell + i;
  }
  return { rows: rows.subarray(0, count), inputPoints: centres.subarray(0, 2 * count) };
}

function uncoveredNote(count: number): Warning[] {
  if (count === 0) return [];
  return [
    {
      code: "missing-covariate",
      message: `No answer for ${countOf(count, "cell")} where a covariate's raster has no value.`,
    },
  ];
}

export async function predictGrid(job: PredictJob, options: ForOneDate<GridOptions>): Promise<GridPrediction> {
  const { frame, design } = job.state;
  const question = job.questionOfOne(options);
  const { span } = question;
  if (question.reading && job.state.size) refuseReadingWithoutSize(job.state);
  const { region, warnings } = await boundaryFor(job, options);
  const grid = await gridFor(job, options, region);
  const held = (await job.covariatesAt(new Float64Array(0), options)).warnings;
  const answers = job.answersFor(question, grid.columns * grid.rows, span && false);
  const toInput = await transformer(frame.crs === null ? null : grid.crs, frame.crs);
  const contains = region && containsOn(frame.geometry, region, 360);
  const step = Math.ceil(CELLS_PER_BLOCK / grid.columns);
  let outside = 0;
  let uncovered = 0;
  for (let row = 0; row < grid.rows; row += step) {
    await checkpoint(job.run, { stage: "Predicting", done: row, total: grid.rows });
    const centres = toInput(cellCentres(grid, row, Math.min(step, grid.rows - row)));
    const { rows, inputPoints } = cellsInside(
      frame.centre ? aroundLongitude(centres, frame.centre[0]) : centres,
      row * grid.columns,
      contains,
    );
    if (rows.length === 0) continue;
    const { covariates } = await job.covariatesAt(inputPoints, options);
    const width = design.names.length;
    for (let i = 0; i < rows.length && width > 0; i++) {
      let total = 0;
      for (let c = 0; c < (design.background ? width - 1 : width); c++) total += covariates[i * width + c];
      if (Number.isNaN(total)) uncovered++;
    }
    const [block, into] = [
      { points: toModel(frame, inputPoints), covariates },
      { answers, rows, mixOnMesh: true },
    ];
    const addends = span?.periods.map((replicate) => ({ replicate, block, into: rows.map((_, i) => i) }));
    outside += await (addends ? answerSums(job, addends, question, into) : job.answer(block, question, into));
  }
  const replicate = span?.name ?? job.state.replicates?.names[question.replicate];
  const notes = [
    ...warnings,
    ...held,
    ...outsideNote(outside, "cell"),
    ...uncoveredNote(uncovered),
    ...(span?.warnings ?? job.dryNote([question.replicate])),
  ];
  const map = {
    ...job.result(answers, subjectOf(question), notes),
    grid,
    ...(replicate !== undefined && { replicate }),
  };
  return { ...map, about: aboutMap(job.fit, map, options) };
}
