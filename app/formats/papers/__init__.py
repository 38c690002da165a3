"""Read an upload of many papers, and tell which file belongs to which submission."""
