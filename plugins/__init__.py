"""The built-in plugins. Each kind lists its public classes in its own `__all__`."""
