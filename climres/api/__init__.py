"""What `import climres` offers."""
