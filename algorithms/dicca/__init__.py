"""DICCA and PDICCA: flooding from originators, then reduction of the network."""

from .algorithm import Dicca, Pdicca

__all__ = ["Dicca", "Pdicca"]
