"""Running a graph on numbers: kernels, broadcasting, loops, and the recomputation of points that cancel."""
