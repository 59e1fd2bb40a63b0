export { fitModel } from "./fit-model.js";
export type {
  EffectComponent,
  LinearPrediction,
  MaternComponent,
  ModelComponent,
  ModelOptions,
  ModelPosterior,
  OwnLikelihood,
  OwnParameter,
  ParameterName,
  Place,
} from "./types.js";
