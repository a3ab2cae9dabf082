"""From a shop's files to the store. Each import is one transaction, and accounts for every row.

A source opens as a grid of text (`formats`). `columns` finds those that a layout asks for, `values`
reads each distinct text, and `tables` yields the rows that hold data. `sales` and `lists` decide
what the rows mean, each as a `job`.
"""
