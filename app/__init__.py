"""PeerBTS: a review round that nobody gains by gaming, and that anyone can recompute."""
