"""Organizers' files, in and out. Bytes in, records out: no database and no HTTP."""
