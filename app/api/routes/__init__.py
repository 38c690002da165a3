"""Routes, by resource. A write commits when its `async with` ends, before the answer leaves."""
