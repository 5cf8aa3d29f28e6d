"""The frame round every page, and what the server does when it starts."""
