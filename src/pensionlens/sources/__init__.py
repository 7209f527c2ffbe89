"""Files and downloads in, checked tables out."""
