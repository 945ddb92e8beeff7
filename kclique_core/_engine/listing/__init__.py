"""The cliques themselves."""
