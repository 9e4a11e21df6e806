"""National weather services, a module each."""
