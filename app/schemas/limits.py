"""Every stated limit on input. docs/api.md lists them."""

MEGABYTE = 1 << 20

BODY_BYTES = 4 * MEGABYTE
BULK_BODY_BYTES = 128 * MEGABYTE
PAPER_BYTES = 64 * MEGABYTE
PAPER_SIZE = f"{PAPER_BYTES // MEGABYTE} MiB"
ZIP_BYTES = 4_096 * MEGABYTE
ZIP_FILES = 20_000
ZIP_UNPACKED_BYTES = 2 * ZIP_BYTES
ZIP_GROWTH = 20
"""How many times its own size a ZIP may unpack to, unless that is within the next limit."""
ZIP_UNPACKED_BYTES_ALWAYS_TAKEN = 256 * MEGABYTE
JSON_DEPTH = 32
JSON_VALUES = 6_000_000

SUBMISSIONS = 200_000
"""The most submissions in a round, and the most submissions or reviewers in one request."""
PAIRS = 2_000_000
"""The most conflicts, bids or reviews in one request, and the most reviews in a round."""
POOL = 1_000
AUTHORS = 1_000
TOPICS = 100
PAGE = 1_000
FAULTS = 10_000
"""How many faults one refusal lists."""

# What one author may do in a call.
OWN_SUBMISSIONS = 25
OWN_AUTHORS = 100
"""The most authors of one submission."""
COAUTHORS_TOLD = 250
CHANGES_A_DAY = 200
UPLOADS_AT_ONCE = 5
UPLOAD_MINUTES = 30

# The links that may be asked for in a call. A source is an IPv4 address, or an IPv6 network.
LINKS_AN_HOUR_FOR_AN_ADDRESS_FROM_A_SOURCE = 5
LINKS_A_DAY_FOR_AN_ADDRESS = 20
LINKS_A_DAY_FROM_A_SOURCE = 1_000
LINKS_A_DAY_IN_A_ROUND = 20_000

ID_LENGTH = 200
TOPIC_LENGTH = 300
NAME_LENGTH = 300
ADDRESS_LENGTH = 254
TITLE_LENGTH = 1_000
URL_LENGTH = 2_000
TEXT_LENGTH = 20_000

LINES = 4_000_000
COLUMNS = 1_000
WORKBOOK_BYTES = 128 * MEGABYTE
"""The size of a workbook once it is unpacked."""
BID = 1_000_000
