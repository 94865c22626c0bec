"""The order of integration."""
