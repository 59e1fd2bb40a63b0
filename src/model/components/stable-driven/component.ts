import { option } from "../../../base/mentions.js";
import type { SpdePrior } from "../../latent/spde-prior.js";
import type { Theta } from "../../model-data.js";
import { type Moves, type Position, withLatents } from "../../moves.js";
import type { ChainContext, Component } from "../../parts.js";
import { FIRST_FIELD_ALPHA, type FieldSpec, fieldAlpha, matern } from "../matern.js";
import { drawDrivingPlaces, drivingExcess, drivingVariances } from "./latents.js";
import { gaugeNeighbourhoods, movePatch, verticesNear } from "./patch.js";

/** The position holds the place of each vertex's A in its law, which suits those that the readings say little about. */
function drivingMoves(name: string, { model, rough, walker, stateAt }: ChainContext): Moves {
  const { points, values } = model.data;
  const field = model.system.priors[0] as SpdePrior;
  const neighbourhoods = gaugeNeighbourhoods(field, points);
  const { mean, variance, sigma } = rough.cavities;
  // Peaks stand near the readings that the rough fit finds surprising.
  const attention = values.map((value, i) => 1 + ((value - mean[i]) ** 2 / (variance[i] + sigma[i] ** 2)) ** 1.5);
  const excess = (position: Position, theta: Theta): number =>
    drivingExcess(field, theta, position.latents[name], neighbourhoods);
  return {
    apart: ["fieldAlpha"],
    walks: [{ name: "driving", parameterNames: ["fieldAlpha"], steps: 2, isSheared: true }],
    stateAt: ({ latents }, theta) => ({ latents: { [name]: drivingVariances(field, theta, latents[name]) } }),
    scaleExcess: excess,
    // The rough fit is Gaussian, so its σ_u is the apparent one.
    afterStart(position) {
      const shift = excess(position, walker.thetaAt(position));
      return {
        ...position,
        free: position.free.map((value, j) => (walker.fieldScales.includes(j) ? value - shift : value)),
      };
    },
    ownMoves(chain, random) {
      const state = stateAt(chain.position);
      const row = random.categorical(attention);
      const patch = {
        vertices: verticesNear(field, points[2 * row], points[2 * row + 1]),
        places: chain.position.latents[name],
        random,
      };
      const at = { theta: state.theta, driving: state.latents?.[name] as Float64Array };
      const places = movePatch(field, at, model.condition(state, { variances: false }), patch);
      chain.position = withLatents(chain.position, { [name]: places });
    },
    givenField(chain, { fields }, random) {
      const places = drawDrivingPlaces(field, walker.thetaAt(chain.position), field.drivingNoise(fields[0]), random);
      chain.position = withLatents(chain.position, { [name]: places });
    },
  };
}

/** A Matérn field driven by α-stable noise. Its state is each vertex's driving variance; without one it is Gaussian. */
export function stableDriven(spec: FieldSpec): Component {
  const gaussian = matern(spec, {});
  return {
    ...gaussian,
    parameters: [...gaussian.parameters, fieldAlpha],
    traits: {
      isHeavyTailed: true,
      hasHeavyField: true,
      hasPeaks: true,
      placeLacks: "A stable-driven field has",
      chainsAdvice:
        "The chains may put the field's peaks in different places, so do not trust the map near extreme readings either. " +
        `If those readings may be faults, fit with ${option("noise", "stable")} instead.`,
    },
    drivingTail: (theta) => theta.fieldAlpha,
    start: (extent) => ({ ...gaussian.start(extent), fieldAlpha: FIRST_FIELD_ALPHA }),
    moves: (context) => drivingMoves(spec.name, context),
  };
}
