// Poisson or Tweedie readings over the field of spde.cpp, by maximum likelihood: the model of docs/families.md.
#include <TMB.hpp>

template <class Type> Type objective_function<Type>::operator()() {
  DATA_VECTOR(y); DATA_MATRIX(X); DATA_SPARSE_MATRIX(A); DATA_SPARSE_MATRIX(C); DATA_SPARSE_MATRIX(Cinv);
  DATA_SPARSE_MATRIX(Gxx); DATA_SPARSE_MATRIX(Gxy); DATA_SPARSE_MATRIX(Gyy);
  // theta is (log kappa, v1, v2, log sigma). own is empty for Poisson, and (log phi, logit(p - 1)) for Tweedie.
  PARAMETER_VECTOR(theta); PARAMETER_VECTOR(own); PARAMETER_VECTOR(beta); PARAMETER_VECTOR(u);

  Type kappa = exp(theta(0)), r = sqrt(theta(1) * theta(1) + theta(2) * theta(2)), s = sinh(r) / r;
  Eigen::SparseMatrix<Type> K =
      kappa * kappa * C + (cosh(r) + s * theta(1)) * Gxx + s * theta(2) * Gxy + (cosh(r) - s * theta(1)) * Gyy;
  Eigen::SparseMatrix<Type> Q = K * Cinv * K;

  Type cost = density::SCALE(density::GMRF(Q), sqrt(4 * M_PI) * exp(theta(3)) * kappa)(u);
  vector<Type> mean = exp(X * beta + A * u);
  for (int i = 0; i < y.size(); i++)
    cost -= own.size() == 0 ? dpois(y(i), mean(i), true) : dtweedie(y(i), mean(i), exp(own(0)), 1 + invlogit(own(1)), true);
  return cost;
}
