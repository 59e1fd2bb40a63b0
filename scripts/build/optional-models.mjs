// What a browser's bundle of `fit` and `predict` leaves out until the page calls `enableAllModels`.
//
// A model lists the modules that the rest of the code calls into, under the words that a refusal uses for it. Modules
// that are reached only through those are left out with them. The rest of the code may import only functions and classes
// from a listed module, and may call them only when the model is in use.
export const OPTIONAL_MODELS = {
  families: [
    "src/api/fit/delta.ts",
    "src/api/fit/family-values.ts",
    "src/api/fit/settings-family.ts",
    "src/api/fit/unseen-levels.ts",
    "src/stations/sizes.ts",
    "src/api/predict/extra.ts",
    "src/inference/evidence/laplace.ts",
    "src/inference/mode/laplace-search.ts",
    "src/model/likelihood/families/names.ts",
    "src/model/likelihood/family-likelihood.ts",
  ],
  "fits without priors": [
    "src/api/fit/laplace-means.ts",
    "src/api/fit/without-priors.ts",
    "src/inference/mode/likelihood-top.ts",
  ],
  "smooths, effects, varying slopes and terrain": [
    "src/api/fit/terms.ts",
    "src/model/components/group-effect.ts",
    "src/model/components/slopes/component.ts",
    "src/model/components/smooth.ts",
    "src/stations/terrain.ts",
  ],
  "models in time": [
    "src/api/fit/time.ts",
    "src/api/predict/stations.ts",
    "src/api/fit/time-size.ts",
    "src/api/predict/fill.ts",
    "src/api/predict/periods.ts",
    "src/api/predict/point-sums.ts",
    "src/api/predict/sums.ts",
    "src/inference/mode/windowed-search.ts",
    "src/model/components/time.ts",
    "src/model/system/joined.ts",
    "src/model/time/time-system.ts",
    "src/predict/time/joined-state.ts",
    "src/stations/series.ts",
    "src/stations/time-axis.ts",
  ],
  "the automatic model and varying parameters": [
    "src/api/fit/auto.ts",
    "src/api/fit/variation.ts",
    "src/model/latent/fractional/varying-prior.ts",
    "src/model/latent/varying-operator.ts",
    "src/model/latent/varying-prior.ts",
    "src/model/variation/missed.ts",
    "src/model/variation/surfaces.ts",
  ],
  "a smoothness other than 1": ["src/model/latent/fractional/prior.ts"],
  "the power transform": ["src/api/fit/power.ts", "src/model/likelihood/positive-power.ts"],
  backgrounds: ["src/api/fit/background.ts"],
  ensembles: ["src/api/predict/ensemble.ts", "src/predict/ensemble/members.ts"],
  barriers: ["mesh/barrier.ts", "mesh/coast.ts", "mesh/narrows.ts", "src/api/fit/barrier.ts"],
  totals: ["src/api/predict/totals.ts"],
};
