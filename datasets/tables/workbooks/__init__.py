"""Reading workbooks: the values through calamine, and what it leaves out from each format."""
