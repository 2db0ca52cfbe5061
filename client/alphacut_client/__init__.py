"""Python client for the Alphacut service."""
