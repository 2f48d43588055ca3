"""Linear and integer programs, and the solvers that run them."""
