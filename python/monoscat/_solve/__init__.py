"""The calls into the C++ library, the series for balls, and the cvxpy model."""
