"""The public functions. Each states its options' types, defaults and meaning, for every layout."""
