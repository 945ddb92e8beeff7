"""Bytes and text, in and out: archives, encodings and safe replacing."""
