"""The log's format, proofs, beacons, bundles and the verifier. No database, network or clock."""
