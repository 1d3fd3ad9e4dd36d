"""Finds the mistakes in a net, and gives their sizes and likely causes."""
