"""The life of a job. No other package changes a job's state."""
