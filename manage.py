#!/usr/bin/env python
"""The `gaitsite` command, for a checkout."""

from gaitsite.cli import main

if __name__ == "__main__":
    main()
