"""Campbell Scientific loggers (TOA5). Columns are named by the logger's program.

A row is written when its period is over, so a day's row bears the next day's date.
"""

from stations.providers.declaration import Provider

_FIRST_LINE = r'^"?TOA5"?[,;\t]"?(?P<station>[^",;\t]+)'

PROVIDERS = (
    Provider(
        "Campbell TOA5",
        title=r'(?m)^"?TOA5\b',
        is_complete=False,
        missing=(-7999, 7999, -6999, 6999),
        hour_stamps="end",
        day_stamps="end",
        titled_places=[_FIRST_LINE],
    ),
)
