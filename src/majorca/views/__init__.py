"""Tables, plots and animations of finished results."""
