"""What the benchmarks share: the command line, the timing, and the other programs."""
