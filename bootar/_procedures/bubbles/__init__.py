"""Phillips, Shi and Yu's test for explosive episodes."""
