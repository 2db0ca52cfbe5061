"""The process in which rounds are solved, and the worker's handle on it."""
