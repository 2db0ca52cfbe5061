"""The database is the record. Functions here take a connection; callers own the transaction."""
