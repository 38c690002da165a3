"""Who reviews what: the committee's rules, and the search for an assignment that keeps them."""
