"""The public functions. Each checks its arguments, drives the engine, and labels the result."""
