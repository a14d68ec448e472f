"""Progress, time limits, checkpoints and clusters, each written once for any engine."""
