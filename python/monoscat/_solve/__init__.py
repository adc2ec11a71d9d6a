"""The calls into the C++ library and the cvxpy model."""
