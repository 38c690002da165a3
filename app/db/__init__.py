"""Tables, connections and the embedded Postgres server."""
