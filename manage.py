#!/usr/bin/env python
"""The same commands as `coursepath`."""

from config.cli import main

if __name__ == "__main__":
    main()
