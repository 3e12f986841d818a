"""Janušauskaitė: multistage inventory control, under random and under known demand."""
