"""How a kernel becomes machine code, and how that code is kept. All use of numba's internals."""
