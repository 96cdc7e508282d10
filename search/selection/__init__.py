"""From failing error patterns and bred rules to a cascade."""
