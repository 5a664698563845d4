"""The package's version, which is that of ospo."""

__version__ = "1.2.0"
