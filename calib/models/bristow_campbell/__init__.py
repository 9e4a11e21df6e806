"""Radiation from the daily range of temperature: Bristow and Campbell's B, C."""
