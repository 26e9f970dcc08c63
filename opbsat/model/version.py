"""The release number, which results and certificates record."""

VERSION = "0.1.0"
