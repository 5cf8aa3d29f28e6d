"""What a user keeps: networks, band settings, plans and runs, on disk."""
