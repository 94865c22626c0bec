"""Unit-root tests."""
