"""Taleizadeh, Aryanezhad and Makoee (2009): many products and a random time between replenishments."""
