import tempfile

import pytest

from app.pdf.cleaning import clean_pdf


@pytest.fixture
def clean():
    """A function that cleans bytes in this process, and returns the copy and the facts about it."""
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as target:

        def clean(data):
            source.seek(0)
            source.write(data)
            source.truncate()
            facts = clean_pdf(source, target)
            target.seek(0)
            return target.read(), facts

        yield clean
