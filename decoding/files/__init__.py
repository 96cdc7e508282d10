"""The decoder file, as JSON and as CSV."""
