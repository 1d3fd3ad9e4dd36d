"""The XML input of GNU Gama's gama-local."""

from geocalc.formats.gama.elements import is_gama
from geocalc.formats.gama.reader import read_gama

__all__ = ["is_gama", "read_gama"]
