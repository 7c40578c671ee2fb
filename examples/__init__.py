"""The examples. They install with the package, and ``fuzzysil examples`` copies them out."""
