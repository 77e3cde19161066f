"""From text in each syntax to one kind of tree. Nothing is looked up or evaluated here."""
