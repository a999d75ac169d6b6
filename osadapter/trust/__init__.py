"""How far an answer can be trusted: the checks on it, and the warnings of likely slips."""
