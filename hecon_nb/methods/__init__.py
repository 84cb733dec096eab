"""The mathematics: arrays and frames in, results out. More effect is always better here."""
