"""Judge plans under random fading."""
