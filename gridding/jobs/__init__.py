"""The kinds of map, each as work that can be done tile by tile."""
