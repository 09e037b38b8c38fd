"""A long-only portfolio that trades return against risk, written as a Model."""

import numpy as np

import cuprox

rng = np.random.default_rng(1)
assets = 200
exposures = rng.normal(0, 0.05, (assets, 8))
covariance = exposures @ exposures.T + np.diag(rng.uniform(0.01, 0.05, assets))
expected_returns = rng.uniform(0.02, 0.1, assets)

model = cuprox.Model()
weights = model.add_vars(assets, ub=0.05)
budget = model.add_constr(weights.sum() == 1)
variance = weights @ covariance @ weights
model.maximize(expected_returns @ weights - 5 * variance)

result = model.solve()
result.raise_for_status()
print(result)
print(f"{np.count_nonzero(result.value(weights) > 1e-4)} assets held")
print(f"return {result.value(expected_returns @ weights):.2%}")
print(f"volatility {result.value(variance) ** 0.5:.2%}")
print(f"one more unit of budget is worth {result.dual(budget):.4f}")
