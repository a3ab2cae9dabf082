"""The imports that are lists of facts: SKUs, stock, receipts and promotions."""
