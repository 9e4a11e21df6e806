"""Radiation from sunshine: Ångström's a, b and the direct transmittance's c, d."""
