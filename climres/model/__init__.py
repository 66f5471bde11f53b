"""The science, on arrays. It reads no files, and neither prints nor draws."""
