"""The long sections of a book, many like records at a time.

Nothing here finds a mistake. Records that are not plain and sound are left to the ordinary readers, which do.
"""
