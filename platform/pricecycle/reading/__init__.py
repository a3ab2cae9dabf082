"""From files to typed chunks of rows. Nothing here knows the store.

A source opens as a grid of text (`delimited`, `workbook`, `columnar`). `headers` and `matching`
find the columns that a `Layout` asks for, the parsers turn each distinct text into a value, and
`table` yields the rows that hold data.
"""
