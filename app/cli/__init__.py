"""The `peerbts` command."""
