"""The randomised renderer that draws the training pictures. Lengths are metres of a full-size road."""
