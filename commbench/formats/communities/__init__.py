"""Files that hold communities, true or found."""
