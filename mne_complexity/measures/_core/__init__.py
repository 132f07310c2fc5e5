"""What all measures stand on: their description, the registry and the engine."""
