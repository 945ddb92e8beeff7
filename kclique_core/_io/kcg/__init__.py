"""The .kcg file."""
