"""Everything that is shown: what is said, its plots, and the formats that it is said in."""
