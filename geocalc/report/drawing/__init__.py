"""What the plan of a result shows, and how it and the charts are drawn."""
