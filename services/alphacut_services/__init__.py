"""The HTTP API, the store and the job lifecycle. Internal."""
