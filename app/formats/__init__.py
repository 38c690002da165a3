"""Read the files that organizers import, and write the CSV that they export.

This package works on bytes and records alone: it knows no database and no HTTP. `importing` is the
way in, and takes a file through these steps:

    grids         bytes to rows of cells, whether the file is CSV, a workbook or JSON
    recognition   which rows are the header, and which of the `layouts` it shows, or else a guess
    rows          each row to records, with the parsers in `cells`
    content       the records, faults and warnings that the service gets
"""
