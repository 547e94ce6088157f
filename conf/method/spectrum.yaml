# @package _global_
# Response spectra of records or of generated motions, beside the site's.
defaults:
  - override /model: none
  - override /uncertainty: ground_motion

method:
  _target_: methods.spectrum.Spectrum
  site: ${site} # whose spectrum is drawn beside records
  damping: null # ratio; null for 0.05 with records, and for site.damping with generated motions, scaled records or site.spectrum
  periods: null # s, a list; null for 0.02 to 10 s with records, and 0.04 to 6 s with generated motions
