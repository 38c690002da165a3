"""What the API takes and answers. The services speak in these, and imports are held to them."""
