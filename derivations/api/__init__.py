"""The public face: `load`, `Paper` and `Audit`. No engine imports it."""
