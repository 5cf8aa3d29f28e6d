"""Questions asked of plans: what changed, what an outage costs, and how little power will do."""
