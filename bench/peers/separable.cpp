// Gaussian readings over an isotropic Matérn field that is AR(1) in time, as TMB's separable density.
#include <TMB.hpp>

template <class Type> Type objective_function<Type>::operator()() {
  DATA_VECTOR(y); DATA_MATRIX(X); DATA_SPARSE_MATRIX(A); DATA_SPARSE_MATRIX(C); DATA_SPARSE_MATRIX(G); DATA_SPARSE_MATRIX(GG);
  // theta is (log kappa, log sigma, log noise, logit correlation). A has a column for each vertex in each period.
  PARAMETER_VECTOR(theta); PARAMETER_VECTOR(beta); PARAMETER_ARRAY(u);

  using namespace density;
  Type kappa = exp(theta(0));
  Eigen::SparseMatrix<Type> Q = (kappa * kappa * C + Type(2) * G + GG / (kappa * kappa)) / (4 * M_PI * exp(2 * theta(1)));
  Type cost = SEPARABLE(AR1(invlogit(theta(3))), GMRF(Q))(u);
  vector<Type> mean = X * beta + A * vector<Type>(u.vec());
  return cost - dnorm(y, mean, exp(theta(2)), true).sum();
}
