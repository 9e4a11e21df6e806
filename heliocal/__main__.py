"""``python -m heliocal``."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # `-m` puts the working folder first, where a user's own `stations.py` would hide our package.
    if sys.path and Path(sys.path[0]) == Path.cwd():
        sys.path.append(sys.path.pop(0))

    from heliocal.cli import main

    main()
