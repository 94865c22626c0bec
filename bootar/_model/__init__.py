"""The one model of a series, which every procedure asks. It knows no procedure."""
