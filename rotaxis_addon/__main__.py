"""`python -m rotaxis_addon`."""

from .cli import main

raise SystemExit(main())
