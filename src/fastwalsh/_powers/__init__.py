"""Powers, quotients and series under convolution, and the domains that a Spectrum is held in."""
