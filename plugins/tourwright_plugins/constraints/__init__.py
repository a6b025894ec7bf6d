"""One plugin for each feature of the API. None imports another, or an engine."""
