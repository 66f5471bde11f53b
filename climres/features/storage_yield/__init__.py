"""`[storage_yield]`: the yield of a storage, and the storage for a yield."""
