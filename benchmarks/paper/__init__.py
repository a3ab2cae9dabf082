"""Tables 1 to 6 of Kannan, Kreimeier and Walther (2023), redone: docs/benchmarks/paper.md."""
