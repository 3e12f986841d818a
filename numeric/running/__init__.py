"""Running a graph on numbers: kernels, broadcasting, loops, and the safety net for cancellation."""
