"""Quality control. `control` runs it.

One station at a time: `series` is what the `rules` and `unit_slips` judge.
Pyranometers together: `monthly` lays the stations side by side, `witnesses` says what each should
have read, `drift` finds its steps, and `sensors` gives the verdict.
"""
