"""Surfaces, observation equations, approximate coordinates and figures.

A place in plan is often the complex number north + i east, whose argument is a bearing.
"""
