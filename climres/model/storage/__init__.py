"""Storage, yield and reliability of one reservoir."""
