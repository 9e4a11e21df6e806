"""``heliocal trend``."""

from typing import Any

import heliocal
from heliocal.cli.application import Folder, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing
from heliocal.settings import settle


@app.command()
@with_settings()
def trend(folder: Folder, **settings: Any) -> None:
    """Find yearly series and their trends."""
    from heliocal.cli.summaries import of_slopes

    settle(settings)
    with showing():
        output.print(of_slopes(heliocal.trend(folder).slopes))
    output.print(f"Written: {folder / 'trend.csv'}", style="bold")
