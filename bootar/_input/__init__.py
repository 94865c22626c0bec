"""Every rule about input data."""
