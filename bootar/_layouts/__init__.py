"""The layouts: data in, a result or a table out. Only they warn or raise for a series."""
