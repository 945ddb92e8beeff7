"""Threads, and what the machine allows."""
