// All that the page asks of the library. These functions run in a worker.
import { admit } from "./admit.js";
import { simulateField } from "./field.js";
import { fitAndMap, mapsOf } from "./mapping.js";
import { output } from "./outputs.js";
import { survey } from "./survey.js";

export const jobs = { admit, survey, fitAndMap, mapsOf, output, simulateField };
