"""What every worker does beside solving."""
