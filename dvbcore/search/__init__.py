"""The methods that search for plans, and what they share."""
