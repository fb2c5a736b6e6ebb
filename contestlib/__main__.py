import sys
from pathlib import Path

# `python -m` looks in the current folder first. That may be another judge's, whose pandas.py must not be imported.
if not sys.flags.safe_path and Path(sys.path[0]) == Path.cwd():
    sys.path.append(sys.path.pop(0))

from contestlib.cli import main

sys.exit(main())
