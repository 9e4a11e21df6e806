"""From a calibration to radiation, at any sites and in any periods."""
