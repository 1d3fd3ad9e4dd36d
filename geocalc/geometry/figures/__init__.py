"""The figures that observations make: bundles of rays, triangles, traverses and loops."""
