"""Who reviews what. Pure: people, seats and submissions are numbered from 0."""
