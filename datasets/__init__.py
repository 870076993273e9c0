"""The catalog of public graphs."""
