"""The road's geometry, its lanes and its markings."""
