"""From an executed notebook to a dossier. Nothing here knows any appraisal type."""
