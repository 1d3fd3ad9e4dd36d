"""NGS's GNSS Vector Exchange format, GVX 1.0."""

from geocalc.formats.geodetic.gvx.reader import read_gvx

__all__ = ["read_gvx"]
