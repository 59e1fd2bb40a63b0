// Lets a checkout that has not been built since the borders were added check its types.
export declare const STEPS_PER_DEGREE: number;
export declare const COUNTRY_LINES: string;
export declare const STATE_LINES: string;
