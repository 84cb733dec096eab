"""What a result says (tables, figures and sentences), and how that is worded and shown."""
