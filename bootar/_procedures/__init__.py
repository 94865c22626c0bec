"""The procedures, a folder each. They know no layout."""
