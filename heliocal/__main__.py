"""``python -m heliocal``."""

import sys
from pathlib import Path

# `-m` puts the working folder first, where a user's own `stations` or `reports` would hide ours.
if sys.path and Path(sys.path[0]) == Path.cwd():
    sys.path.append(sys.path.pop(0))

from heliocal.cli import main

main()
