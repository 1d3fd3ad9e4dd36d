"""Lists of points, as spreadsheets and data collectors save them."""
