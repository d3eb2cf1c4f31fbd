"""How kernels are compiled and cached, and the small kernels that engines share."""
