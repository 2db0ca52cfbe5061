"""Celery workers and the processes around them. Internal."""
