"""Crisp programs, and answers to them that have been checked."""
