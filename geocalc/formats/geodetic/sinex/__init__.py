"""SINEX, the exchange format for solutions of the IERS: estimated positions with their covariance."""

from geocalc.formats.geodetic.sinex.reader import read_sinex

__all__ = ["read_sinex"]
