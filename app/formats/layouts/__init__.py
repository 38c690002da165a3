"""The files that imports recognize, a module for each system that writes them."""

from app.formats.layouts import cmt, easychair, hotcrp, own

WITH_HEADERS = [*own.LAYOUTS, *hotcrp.LAYOUTS, *easychair.LAYOUTS, *cmt.LAYOUTS]
