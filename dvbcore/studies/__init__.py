"""Studies: questions that take many evaluations or many solves to answer."""
