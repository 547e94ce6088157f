"""Response spectra of records or of generated motions, beside the code spectrum."""

from methods.spectrum.method import Spectrum

__all__ = ["Spectrum"]
