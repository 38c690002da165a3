"""Make a copy of a PDF that doesn't name its author. This package knows no rounds.

The server imports only `cleaners`, which runs the rest, and the PDF libraries, in other processes.
"""
