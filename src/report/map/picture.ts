import type { Raster } from "../../geo/grid.js";
import type { Bounds, Region } from "../../geo/polygon.js";
import type { Box } from "../draw/canvas.js";
import type { ColourScale } from "../draw/colours.js";
import type { RainClasses } from "../draw/rain-classes.js";

export interface MapPanel {
  /** A band's name, or its index. */
  band: string | number;
  title: string;
  /** A ramp or classes. Default "sequential". "diverging" is centred on zero, and "probability" runs from 0 to 1. */
  scale?: ColourScale | RainClasses;
  /** Written under the legend: the quantity and its unit. */
  legend?: string;
  /** Whether the stations take the colours of their readings. */
  showsReadings?: boolean;
  /** Drawn over the cells, such as the local ellipses. */
  lines?: readonly Float64Array[];
}

export interface MapStations {
  /** In the raster's coordinates. */
  points: Float64Array;
  flagged?: ArrayLike<boolean>;
  readings?: ArrayLike<number>;
}

export interface MapEllipse {
  /** The long axis over the short one. */
  ratio: number;
  /** Of the long axis, clockwise from north. */
  azimuthDegrees: number;
  label: string;
}

/** How long the raster's coordinates are. */
export interface MapLengths {
  unit: string;
  /** The length, in `unit`, of one unit of x and of y. For degrees, at the map's middle latitude. */
  perCoordinate: readonly [number, number];
}

/** Lines of interleaved points. */
export interface Borders {
  countries: Float64Array[];
  states: Float64Array[];
}

/** What a picture shows. Places are in the raster's coordinates. */
export interface MapPicture {
  raster: Raster;
  panels: readonly MapPanel[];
  /** Whether to interpolate between the cells' centres, rather than draw each cell flat. */
  smooth?: boolean;
  stations?: MapStations;
  /** Places further than this from every station are faded. It is in the unit of `lengths`. */
  fadeBeyond?: number;
  outline?: Region;
  borders?: Borders;
  /** Drawn in the key. */
  ellipse?: MapEllipse;
  /** Whether the raster's coordinates are longitude and latitude. */
  degrees?: boolean;
  lengths?: MapLengths;
  title?: string;
  /** Paragraphs above the maps, for what a reader must not miss. */
  cautions?: readonly string[];
  /** The most points across one map. Default: from the number of panels. */
  widest?: number;
  /** Leaves the key out, where the text around the picture explains it. */
  withoutKey?: boolean;
  /** Paragraphs under the maps. */
  notes?: readonly string[];
}

/** Where a map lies in the picture, and what it covers. */
export interface View {
  box: Box;
  bounds: Bounds;
}
