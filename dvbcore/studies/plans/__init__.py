"""Questions about plans: what changes, what an outage costs, and which limits hold."""
