import { platform } from "#platform";

/** Absent in browsers. */
export const { runApart } = platform;
