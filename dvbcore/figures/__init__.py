"""Charts and maps made from results, for pages and reports alike."""
