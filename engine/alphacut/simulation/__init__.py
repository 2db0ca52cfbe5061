"""Random cases, and how a plan fares in them."""
