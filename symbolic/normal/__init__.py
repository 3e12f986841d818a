"""The normal form, and the signs that it rests on. Nothing here evaluates a number, so `balls` may use it."""
