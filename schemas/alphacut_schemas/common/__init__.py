"""What every reader shares: strict JSON, strict fields and limits on size."""
