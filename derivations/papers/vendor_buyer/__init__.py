"""Shomalzadeh and Modarres (2016): a vendor and a buyer of a decaying item."""
