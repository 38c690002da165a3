"""Recognize one person, or one work, under different spellings. A match is a reason to warn, and
never a proof."""
